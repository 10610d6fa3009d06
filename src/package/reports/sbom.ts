import { licenceOf } from '../../otp/releases.js';
import type { Application } from '../../release/layout/applications.js';
import { readRelease } from '../../release/layout/read.js';
import { ownVersion } from '../../system/files/assets.js';
import { digestOf } from '../../system/files/digest.js';
import { isCommonLicence, unknownLicence } from '../components/licences.js';
import { formatPurl } from '../components/purl.js';
import type { BundledLibrary, Payload } from '../format/payload.js';
import { fromRuntime } from '../stage/origin.js';

/** The vendor and product by which vulnerability databases know each. */
const cpeNames: Record<string, string> = {
  openssl: 'openssl:openssl',
  libressl: 'openbsd:libressl',
  zlib: 'zlib:zlib',
  pcre: 'pcre:pcre',
  pcre2: 'pcre:pcre2',
  ncurses: 'gnu:ncurses',
  zstd: 'facebook:zstandard',
  sqlite: 'sqlite:sqlite',
  otp: 'erlang:erlang\\/otp',
};

type Component = Record<string, unknown> & { 'bom-ref': string };

function component(kind: 'otp' | 'generic', name: string, version: string | undefined, more: object): Component {
  const purl = formatPurl({ type: kind, name, version });
  const known = kind === 'generic' && version && cpeNames[name];
  const cpe = known ? `cpe:2.3:a:${known}:${version}:*:*:*:*:*:*:*` : undefined;
  return { type: 'library', 'bom-ref': purl, name, version, purl, cpe, ...more };
}

/** CycloneDX takes as an `id` only what its own list has, and any text as an expression. */
function licensesOf(license: string): object[] | undefined {
  if (license === unknownLicence) return undefined;
  return [isCommonLicence(license) ? { license: { id: license } } : { expression: license }];
}

/** One for each library and version, wherever it occurs. */
function libraryComponents(libraries: BundledLibrary[]): Component[] {
  const components = libraries.map(({ name, version, license, copyright, purl, vendored }) => {
    const twins = libraries.filter((each) => each.name === name && each.version === version);
    const evidence = { occurrences: twins.map(({ file }) => ({ location: file })) };
    // OTP's own list has the version in a field of its own.
    const versioned = vendored && version ? purl?.replace(/(?=#|$)/, () => `@${encodeURIComponent(version)}`) : purl;
    return component('generic', name, version, {
      licenses: licensesOf(license),
      copyright,
      evidence,
      ...(purl && { purl: versioned }),
    });
  });
  return [...new Map(components.map((each) => [each['bom-ref'], each])).values()];
}

/** A dependency's main application stands for its package, and takes the package's name and URL. */
function applicationComponent({ name, version, description, folder }: Application, payload: Payload): Component {
  const { libraries, otpVersion, metadata, bundle } = payload;
  const owner = libraries.find((library) => library.applications?.includes(name));
  const others = name === bundle?.source.name ? metadata.license : unknownLicence;
  const license = owner?.license ?? (fromRuntime(payload)(folder) ? licenceOf(otpVersion) : others);
  const isMain = owner?.applications?.[0] === name;
  return component('otp', name, version, {
    description,
    licenses: licensesOf(license),
    ...(isMain && { name: owner.name, version: owner.version, copyright: owner.copyright }),
    ...(isMain && owner.purl && { purl: owner.purl }),
  });
}

/** Its serial number is a UUID of version 8 from its contents, where a random one would differ from build to build. */
function documentOf(body: object): object {
  const uuid = digestOf(JSON.stringify(body)).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
  return { bomFormat: 'CycloneDX', specVersion: '1.6', serialNumber: `urn:uuid:${uuid}`, ...body };
}

/** A CycloneDX 1.6 bill of materials for the payload. */
export function sbomOf(payload: Payload): object {
  const { metadata, otpVersion, epoch, label, folder } = payload;
  const { applications } = readRelease(folder);
  const own = applications.map((application) => applicationComponent(application, payload));
  const referencesTo = (names: string[]): string[] =>
    own.filter((_each, index) => names.includes(applications[index]?.name ?? '')).map((each) => each['bom-ref']);
  const components = [
    component('generic', 'otp', otpVersion, { type: 'platform', licenses: licensesOf(licenceOf(otpVersion)) }),
    ...own,
    ...libraryComponents(payload.libraries.filter((library) => library.applications === undefined)),
  ];
  const { name, version, summary, license } = metadata;
  const body = {
    version: 1,
    metadata: {
      timestamp: new Date(epoch * 1000).toISOString(),
      tools: { components: [{ type: 'application', name: 'otp-cross', version: ownVersion() }] },
      component: {
        ...{ type: 'application', 'bom-ref': 'package', name, version, description: summary },
        licenses: license === unknownLicence ? undefined : [{ expression: license }],
        properties: [{ name: 'otp-cross:target', value: label }],
      },
    },
    components,
    dependencies: [
      { ref: 'package', dependsOn: components.map((each) => each['bom-ref']) },
      ...own.map((each, index) => ({
        ref: each['bom-ref'],
        dependsOn: referencesTo(applications[index]?.dependencies ?? []),
      })),
    ],
  };
  return documentOf(body);
}

/** The text of the SBOM of an image for several platforms: one container for each, with the components of its own SBOM. */
export function sbomOfIndex(images: { platform: string; text: string }[]): string {
  const sboms = images.map(({ platform, text }) => ({ platform, ...JSON.parse(text) }));
  const components = sboms.map(({ platform, metadata: { component: own }, components: all }) => ({
    ...{ type: 'container', name: own.name, version: own.version, description: platform },
    // References must be unique in a document.
    components: all.map((each: Component) => ({ ...each, 'bom-ref': `${platform}:${each['bom-ref']}` })),
  }));
  const { metadata } = sboms[0];
  const top = { ...metadata, component: { ...metadata.component, properties: undefined } };
  return `${JSON.stringify(documentOf({ version: 1, metadata: top, components }), null, 2)}\n`;
}
