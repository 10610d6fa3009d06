import { dirname } from 'node:path';
import { type RelationName, relationNames } from '../../../../package/format/additions.js';
import type { Payload } from '../../../../package/format/payload.js';
import { isSharedFolder } from '../../../../package/settings/metadata.js';
import { isUtf8Name, showName } from '../../../../system/files/names.js';
import { isWithin } from '../../../../system/files/paths.js';
import { InputError } from '../../../../system/report/errors.js';
import type { SystemPackage } from '../parts/system.js';
import type { ScriptPhase } from '../parts/types.js';
import { sortableVersion } from '../parts/version.js';

const scriptSections: Record<ScriptPhase, string> = {
  preinst: '%pre',
  postinst: '%post',
  prerm: '%preun',
  postrm: '%postun',
};

const relationTags: Record<RelationName, string> = {
  depends: 'Requires',
  recommends: 'Recommends',
  conflicts: 'Conflicts',
  replaces: 'Obsoletes',
  provides: 'Provides',
};

function literal(text: string): string {
  return text.replaceAll('%', '%%');
}

// rpm looks for sections and comments after it has expanded macros, so only a no-break space hides a leading % or #.
function paragraph(text: string): string {
  return literal(text.replace(/^([ \t]*)([%#])/gm, '$1\u00a0$2'));
}

/** rpm's versions differ in how a list of files is to quote these. The prefix is listed whole, so its files may have them. */
function listed(path: string): string {
  if (isUtf8Name(path) && !/["\\*?[\]{}%]/.test(path)) return `"${path}"`;
  throw new InputError(
    `the format rpm cannot list ${showName(path)}: it allows only UTF-8, with none of " \\ * ? [ ] { } %`,
    {
      hint: 'rename it, or leave it in the prefix with no type',
    },
  );
}

/** The folders above a path that are named after the package, or lie in one that is. No other package would remove them. */
function ownFolders(path: string, names: string[]): string[] {
  const above = dirname(path);
  return above.split('/').some((name) => names.includes(name)) ? [above, ...ownFolders(above, names)] : [];
}

function fileList({ metadata, licenseFile, bundle }: Payload, system: SystemPackage): string[] {
  const { name, prefix } = metadata;
  const isOutside = ({ path }: { path: string }): boolean => !isWithin(prefix, path);
  const names = [name, bundle?.source.name ?? name].filter((each) => !isSharedFolder(`/${each}`));
  const outside = [...system.files, ...system.entries].filter(isOutside).map(({ path }) => path);
  const marked = (marker: string, entries: { path: string }[]): [string, string][] =>
    entries.map(({ path }) => [path, marker]);
  // Of two markers for one path, the later counts.
  const markers = new Map<string, string>([
    [prefix, ''],
    ...outside.flatMap((path) => ownFolders(path, names)).map((path): [string, string] => [path, '%dir']),
    ...outside.map((path): [string, string] => [path, '']),
    ...marked(
      '%dir',
      system.entries.filter((entry) => entry.kind === 'folder' && isOutside(entry)),
    ),
    ...marked(
      '%doc',
      system.entries.filter(({ type }) => type === 'doc'),
    ),
    ...marked('%license', licenseFile ? [{ path: `${prefix}/${licenseFile}` }] : []),
    ...system.configFiles.map((path): [string, string] => [path, '%config(noreplace)']),
  ]);
  const changed = system.changesAccess ? '%verify(not user group mode) ' : '';
  return [
    '%defattr(-,root,root,-)',
    ...[...markers].map(([path, marker]) => `${changed}${marker} ${listed(path)}`.trim()),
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
    ['Requires', '/bin/sh'],
    ...relationNames.flatMap((kind) => system[kind].map((relation) => [relationTags[kind], relation])),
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
