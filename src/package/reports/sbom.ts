import { readRelease } from '../../release/layout/read.js';
import { ownVersion } from '../../system/files/assets.js';
import { digestOf } from '../../system/files/digest.js';
import type { Payload } from '../format/payload.js';
import { type BundledLibrary, bundledLibraries } from './bundled.js';

/** The vendor and product by which vulnerability databases know each. */
const cpeNames: Record<string, string> = {
  openssl: 'openssl:openssl',
  libressl: 'openbsd:libressl',
  zlib: 'zlib:zlib',
  pcre: 'pcre:pcre',
  pcre2: 'pcre:pcre2',
  ncurses: 'gnu:ncurses',
  otp: 'erlang:erlang\\/otp',
};

type Component = Record<string, unknown> & { 'bom-ref': string };

function component(kind: 'otp' | 'generic', name: string, version: string | undefined, more: object): Component {
  const purl = `pkg:${kind}/${encodeURIComponent(name)}${version ? `@${encodeURIComponent(version)}` : ''}`;
  const known = kind === 'generic' && version && cpeNames[name];
  const cpe = known ? `cpe:2.3:a:${known}:${version}:*:*:*:*:*:*:*` : undefined;
  return { type: 'library', 'bom-ref': purl, name, version, purl, cpe, ...more };
}

function libraryComponent({ name, version, license, file }: BundledLibrary): Component {
  const evidence = { occurrences: [{ location: file }] };
  return component('generic', name, version, { licenses: [{ license: { id: license } }], evidence });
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
    component('generic', 'otp', otpVersion, { type: 'platform', licenses: [{ license: { id: 'Apache-2.0' } }] }),
    ...own,
    ...bundledLibraries(payload).map(libraryComponent),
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
