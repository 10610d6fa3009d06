import { fillTemplate } from '../../../../app/bundle/template.js';
import { privatePaths } from '../../../../package/format/modes.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { shellQuote } from '../../../../system/exec/command.js';
import { isUtf8Name, nameBytes } from '../../../../system/files/names.js';
import type { SystemParts } from './types.js';

/** A path as one word of ASCII on one line, which a spec file or a script cannot misread. */
function pathWord(path: string): string {
  if (isUtf8Name(path) && !/\p{Cc}/u.test(path)) return shellQuote(path);
  const octal = (byte: number): string => (byte === 10 ? '\n' : `\\${byte.toString(8).padStart(3, '0')}`);
  // The shell drops newlines from the end of a command's output.
  const parts = [...nameBytes(path)].map(octal).join('').split('\n');
  return parts.map((part) => `"$(printf '${part}')"`).join('"$newline"');
}

/** The script that gives a service its private files. It runs at each start too, when the account may first exist. */
export function privateHelper(name: string): string {
  return `/usr/libexec/${name}-private`;
}

/** What keeps a package's private files to root and `user`. `settings` are its files in /etc. */
export function privateParts(
  { folder, metadata }: Payload,
  settings: SystemFile[],
  name: string,
  user: string | undefined,
): SystemParts {
  const paths = privatePaths(folder).map((path) => `${metadata.prefix}/${path}`);
  const closed = settings.flatMap(({ path, mode }) => (mode & 0o004 ? [] : path));
  if (paths.length + closed.length === 0) return {};
  const body = fillTemplate('private.sh', {
    USER: user ?? 'root',
    PRIVATE_PATHS: paths.map(pathWord).join(' '),
    PRIVATE_SETTINGS: closed.map(pathWord).join(' '),
  });
  const helper = { path: privateHelper(name), content: `#!/bin/sh\nset -e\nroot=\n${body}`, mode: 0o755 };
  // Before an upgrade too, or the new secrets would go into the earlier version's open files and folders.
  return { files: user ? [helper] : [], scripts: { preinst: body, postinst: body }, hasPrivate: true };
}
