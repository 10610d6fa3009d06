import { posix } from 'node:path';
import type { Member } from '../release/contents.js';
import { installedPath } from './quote.js';

/** A member as the script sees it: a file's `source` is a plain name in makensis's folder. */
export interface ScriptMember extends Member {
  /** The user's edits to it are kept. */
  config?: boolean;
}

const storedPath = ({ path, config }: ScriptMember): string => (config ? `${path}.default` : path);

export function installLines(members: ScriptMember[]): string[] {
  return members.flatMap((member) => {
    if (member.source === undefined) return [`CreateDirectory ${installedPath(member.path)}`];
    const file = `File ${installedPath(storedPath(member)).replace('"', '"/oname=')} ${member.source}`;
    return member.config ? [file, `StrCpy $0 ${installedPath(member.path)}`, 'Call CopyDefaultConfig'] : [file];
  });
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
