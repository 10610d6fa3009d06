import { licenceOf } from '../../otp/releases.js';
import { readRelease } from '../../release/layout/read.js';
import { ownVersion } from '../../system/files/assets.js';
import { digestOf } from '../../system/files/digest.js';
import type { BundledLibrary, Payload } from '../format/payload.js';

/** The vendor and product by which vulnerability databases know each. */
const cpeNames: Record<string, string> = {
  openssl: 'openssl:openssl',
  libressl: 'openbsd:libressl',
  zlib: 'zlib:zlib',
  pcre: 'pcre:pcre',
  pcre2: 'pcre:pcre2',
  ncurses: 'gnu:ncurses',
  zstd: 'facebook:zstandard',
  otp: 'erlang:erlang\\/otp',
};

type Component = Record<string, unknown> & { 'bom-ref': string };

function component(kind: 'otp' | 'generic', name: string, version: string | undefined, more: object): Component {
  const purl = `pkg:${kind}/${encodeURIComponent(name)}${version ? `@${encodeURIComponent(version)}` : ''}`;
  const known = kind === 'generic' && version && cpeNames[name];
  const cpe = known ? `cpe:2.3:a:${known}:${version}:*:*:*:*:*:*:*` : undefined;
  return { type: 'library', 'bom-ref': purl, name, version, purl, cpe, ...more };
}

function licensesOf(license: string): object[] | undefined {
  if (license === 'NOASSERTION') return undefined;
  return [/\s|^LicenseRef-/.test(license) ? { expression: license } : { license: { id: license } }];
}

/** One for each library and version, wherever it occurs. */
function libraryComponents(libraries: BundledLibrary[]): Component[] {
  const components = libraries.map(({ name, version, license, copyright, purl }) => {
    const twins = libraries.filter((each) => each.name === name && each.version === version);
    const evidence = { occurrences: twins.map(({ file }) => ({ location: file })) };
    const versioned = purl?.replace(/(?=#|$)/, () => (version ? `@${encodeURIComponent(version)}` : ''));
    return component('generic', name, version, {
      licenses: licensesOf(license),
      copyright,
      evidence,
      ...(purl && { purl: versioned }),
    });
  });
  return [...new Map(components.map((each) => [each['bom-ref'], each])).values()];
}

/** A UUID of version 8 from the document's contents, where a random one would differ from build to build. */
function serialNumber(document: object): string {
  const uuid = digestOf(JSON.stringify(document)).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
  return `urn:uuid:${uuid}`;
}

/** A CycloneDX 1.6 bill of materials for the payload. */
export function sbomOf(payload: Payload): object {
  const { metadata, otpVersion, epoch, label, folder } = payload;
  const { applications } = readRelease(folder);
  const own = applications.map(({ name, version, description }) => component('otp', name, version, { description }));
  const referencesTo = (names: string[]): string[] =>
    own.filter(({ name }) => names.includes(String(name))).map((each) => each['bom-ref']);
  const components = [
    component('generic', 'otp', otpVersion, { type: 'platform', licenses: licensesOf(licenceOf(otpVersion)) }),
    ...own,
    ...libraryComponents(payload.libraries),
  ];
  const { name, version, summary, license } = metadata;
  const body = {
    version: 1,
    metadata: {
      timestamp: new Date(epoch * 1000).toISOString(),
      tools: { components: [{ type: 'application', name: 'otp-cross', version: ownVersion() }] },
      component: {
        ...{ type: 'application', 'bom-ref': 'package', name, version, description: summary },
        licenses: license === 'NOASSERTION' ? undefined : [{ expression: license }],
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
  return { bomFormat: 'CycloneDX', specVersion: '1.6', serialNumber: serialNumber(body), ...body };
}
