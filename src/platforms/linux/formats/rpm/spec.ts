import type { Payload } from '../../../../package/format/payload.js';
import type { SystemPackage } from '../parts/system.js';
import type { ScriptPhase } from '../parts/types.js';
import { sortableVersion } from '../parts/version.js';

const scriptSections: Record<ScriptPhase, string> = {
  preinst: '%pre',
  postinst: '%post',
  prerm: '%preun',
  postrm: '%postun',
};

function literal(text: string): string {
  return text.replaceAll('%', '%%');
}

// rpm looks for sections and comments after it has expanded macros, so only a no-break space hides a leading % or #.
function paragraph(text: string): string {
  return literal(text.replace(/^([ \t]*)([%#])/gm, '$1\u00a0$2'));
}

function fileList({ metadata, licenseFile }: Payload, { files, configFiles, hasPrivate }: SystemPackage): string[] {
  const entry = (marker: string, path: string): string => `${marker.trim()} "${literal(path)}"`.trim();
  const changed = hasPrivate ? '%verify(not user group mode) ' : '';
  const ownFolder = `/etc/${metadata.name}`;
  return [
    '%defattr(-,root,root,-)',
    entry(changed, metadata.prefix),
    ...(licenseFile ? [entry(`${changed}%license`, `${metadata.prefix}/${licenseFile}`)] : []),
    ...(files.some(({ path }) => path.startsWith(`${ownFolder}/`)) ? [entry('%dir', ownFolder)] : []),
    ...files.filter(({ config }) => !config).map(({ path }) => entry('', path)),
    ...configFiles.map((path) => entry(`${changed}%config(noreplace)`, path)),
  ];
}

/** A spec that only packs the tree in `$OTP_CROSS_ROOT`. */
export function specFor(payload: Payload, system: SystemPackage): string {
  const { name, revision, summary, description, license, homepage, maintainer } = payload.metadata;
  const tags = [
    ['Name', name],
    ['Version', sortableVersion(payload.metadata.version)],
    ['Release', revision],
    ['Summary', summary],
    ['License', license],
    ['Packager', maintainer],
    ['URL', homepage],
    // The private copies of OTP's libraries must not satisfy another package's needs.
    ['AutoReqProv', 'no'],
    ...['/bin/sh', ...system.depends].map((need) => ['Requires', need]),
    ...system.recommends.map((name) => ['Recommends', name]),
  ];
  return [
    ...tags.flatMap(([tag, value]) => (value ? `${tag}: ${literal(value)}` : [])),
    `%description\n${paragraph(description)}\n`,
    '%install\ncp -al "$OTP_CROSS_ROOT/." "$RPM_BUILD_ROOT"',
    ...system.scripts.map(([phase, body]) => `${scriptSections[phase]}\n${literal(body)}`),
    '%files',
    ...fileList(payload, system),
    '',
  ].join('\n');
}
