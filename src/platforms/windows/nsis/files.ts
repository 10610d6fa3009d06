import { posix } from 'node:path';
import type { Member } from '../release/contents.js';
import { installedPath } from './quote.js';

/** A member as the script sees it: a file's `source` is a plain name in makensis's folder. */
export interface ScriptMember extends Member {
  /** The user's edits to it are kept. */
  config?: boolean;
}

const storedPath = ({ path, config }: ScriptMember): string => (config ? `${path}.default` : path);

function closeLines(member: ScriptMember, path: string): string[] {
  return member.private ? [`StrCpy $0 ${path}`, 'Call MakePrivate'] : [];
}

/** Unpacks into `$Target`. */
export function installLines(members: ScriptMember[]): string[] {
  const at = (path: string): string => installedPath(path, '$Target\\');
  return members.flatMap((member) => {
    if (member.source === undefined) return [`CreateDirectory ${at(member.path)}`];
    const file = `File ${at(storedPath(member)).replace('"', '"/oname=')} ${member.source}`;
    return [
      ...closeLines(member, at(storedPath(member))),
      file,
      ...(member.config
        ? [`StrCpy $0 ${at(member.path)}`, 'Call CopyDefaultConfig', ...closeLines(member, at(member.path))]
        : []),
    ];
  });
}

/** Moves an upgrade's unpacked members into the install folder, and prepares for the `created` files. */
export function placeLines(members: ScriptMember[], created: string[]): string[] {
  const call = (name: string, path: string): string[] => [`StrCpy $0 ${installedPath(path, '')}`, `Call ${name}`];
  const place = (member: ScriptMember): string[] => [
    ...call(member.source === undefined ? 'PlaceFolder' : 'PlaceFile', storedPath(member)),
    // The earlier uninstaller leaves a configuration file that has been edited.
    ...(member.config
      ? [
          `\${IfNot} \${FileExists} ${installedPath(member.path, '${WORK}\\probe\\')}`,
          ...call('PlaceFile', member.path),
          '${EndIf}',
          ...closeLines(member, installedPath(member.path)),
        ]
      : []),
  ];
  const made = [...new Set(created)].filter((path) => !members.some((member) => member.path === path));
  return [...members.flatMap(place), ...made.flatMap((path) => call('ExpectFile', path))];
}

/** `created` are the files that the installation makes besides the members. */
export function removeLines(members: ScriptMember[], created: string[]): string[] {
  const files = members.filter(({ source }) => source !== undefined);
  const folders = [
    ...members.filter(({ source }) => source === undefined).map(({ path }) => path),
    ...created.map(posix.dirname),
  ];
  return [
    ...files
      .filter(({ config }) => config)
      .flatMap(({ path }) => [`StrCpy $0 ${installedPath(path)}`, 'Call un.DeleteUneditedConfig']),
    ...[...new Set([...files.map(storedPath), ...created])].map((path) => `Delete ${installedPath(path)}`),
    // In this order a folder comes after its contents.
    ...[...new Set(folders)]
      .sort()
      .reverse()
      .map((path) => `RMDir ${installedPath(path)}`),
  ];
}
