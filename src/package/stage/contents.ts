import { lstatSync, statSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { onDisk, readLink, showName } from '../../system/files/names.js';
import { type WalkEntry, walk } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import type { Content, Entry } from '../format/additions.js';
import { addEntries } from '../format/contents.js';
import { accountOf } from '../format/names.js';
import type { Payload } from '../format/payload.js';
import { projectPath } from '../format/project.js';
import { isSharedFolder } from '../settings/metadata.js';
import type { PackageSettings } from '../settings/types.js';

/** As for the release's own files: only whether it is a program, and whether it is private, comes from this machine. */
function plainMode(file: string): number {
  const status = statSync(onDisk(file));
  const [isProgram, othersBit] = status.isDirectory() ? [true, 0o001] : [status.mode & 0o111, 0o004];
  return (isProgram ? 0o755 : 0o644) & (status.mode & othersBit ? 0o777 : 0o700);
}

/** What is closed to others, or belongs to the service, has the service's group by default. */
function withAccess(entry: Entry, info: Content['fileInfo'], account: string | undefined): Entry {
  const { owner = 'root', group: given, mode: digits } = info ?? {};
  if (entry.kind === 'link' || !(info?.owner || given || digits)) return entry;
  const mode = digits ? Number.parseInt(digits, 8) : entry.mode | ((entry.mode & 0o500) >> 3);
  const group = given ?? (account && (owner === account || !(mode & 0o004)) ? account : 'root');
  // Until a script has given it away it is root's, and must not run as root.
  const unsafe = (owner === 'root' ? 0 : 0o4000) | (group === 'root' ? 0 : 0o2000);
  return { ...entry, mode: mode & ~unsafe, access: { mode, owner, group } };
}

/** A file, or a folder with all that is in it. */
function membersOf(top: string): WalkEntry[] {
  return statSync(top).isDirectory() ? [{ path: '', kind: 'folder' }, ...walk(top)] : [{ path: '', kind: 'file' }];
}

function entriesOf(content: Content, { folder, project, bundle }: Payload): Entry[] {
  const { src, dst, type, fileInfo, packager } = content;
  const account = bundle?.service && accountOf(bundle.source.name, bundle.service);
  const formats = packager === undefined ? undefined : [packager].flat();
  const at = dst.replace(/\/$/, '');
  if (type === 'symlink') return [{ path: at, kind: 'link', source: src, mode: 0o777, formats }];
  if (type === 'dir') return [withAccess({ path: at, kind: 'folder', mode: 0o755, formats }, fileInfo, account)];

  const top = src === undefined ? join(folder, at) : projectPath(project, src);
  if (src === undefined && lstatSync(top, { throwIfNoEntry: false })?.isSymbolicLink() !== false) {
    throw new InputError(`contents marks ${dst}, which is no file or folder of the release`, {
      file: project.file,
      hint: 'give its path in the release, such as etc/shop.yml, or a src to add',
    });
  }
  const members = membersOf(top);
  const isTree = members[0]?.kind === 'folder';
  const marked = type === 'doc' ? type : type?.startsWith('config') ? 'config' : undefined;
  return members.flatMap(({ path: inner, kind }): Entry[] => {
    const [file, path] = [join(top, inner), join(at, src && !isTree && at !== dst ? basename(src) : inner)];
    if (kind === 'other') throw new InputError(`${showName(file)} is a special file`, { hint: 'remove it' });
    // The folders that a tree is merged into are the system's.
    if (kind === 'folder' && isSharedFolder(at)) return [];
    if (kind === 'link') return src ? [{ path, kind, source: readLink(file), mode: 0o777, formats }] : [];
    const entry: Entry = { path, kind, mode: plainMode(file), formats };
    if (kind === 'folder') return [withAccess(entry, { ...fileInfo, mode: undefined }, account)];
    return [withAccess({ ...entry, source: src && file, type: marked }, fileInfo, account)];
  });
}

/** Adds what `contents` has in the prefix to the staged folder, so that it is verified, and records the rest. */
export function addContents(payload: Payload, settings: PackageSettings): void {
  const entries: Entry[] = [];
  for (const content of settings.contents ?? []) {
    const own = entriesOf(content, payload);
    if (!isAbsolute(content.dst)) addEntries(payload.folder, own);
    entries.push(...own);
  }
  // Where several name one path of the prefix, the last says what it is.
  const latest = [
    ...new Map(entries.map((entry, index) => [isAbsolute(entry.path) ? index : entry.path, entry])).values(),
  ];
  const kept = latest.filter(({ path, type }) => type === 'config' && !isAbsolute(path)).map(({ path }) => path);
  payload.configFiles = [...new Set([...(payload.configFiles ?? []), ...kept])];
  payload.additions = { ...settings, entries: latest };
}
