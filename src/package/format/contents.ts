import { chmodSync, copyFileSync, lstatSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { readTextFile } from '../../readers/text/decode.js';
import { nameBytes, onDisk, showName } from '../../system/files/names.js';
import { InputError } from '../../system/report/errors.js';
import { type Entry, type ScriptName, settingsFor } from './additions.js';
import type { Payload } from './payload.js';
import { type ProjectFile, projectPath } from './project.js';

/** The entries of a format that lie in the prefix, which is at `prefix` under the root that the caller lays out. */
export function entriesInPrefix({ additions }: Payload, prefix: string): Entry[] {
  const inside = (additions?.entries ?? []).filter(({ path }) => !isAbsolute(path));
  return inside.map((entry) => ({ ...entry, path: join(prefix, entry.path) }));
}

/** The entries that a format is to add outside the staged folder. */
export function entriesFor({ additions }: Payload, format: string): Entry[] {
  return (additions?.entries ?? []).filter(
    ({ path, formats }) => isAbsolute(path) && (formats ?? [format]).includes(format),
  );
}

function clash(path: string, cause: string): InputError {
  return new InputError(`contents cannot add ${showName(path)}: ${cause}`, {
    hint: 'give it another dst; to mark a file of the release, give its path in the prefix, and no src',
  });
}

/** Never through a link, which could lead to this machine's own files. */
function makeFolder(root: string, path: string, wanted: string): void {
  if (dirname(path) === path) return;
  makeFolder(root, dirname(path), wanted);
  const there = lstatSync(onDisk(root, path), { throwIfNoEntry: false });
  if (!there) mkdirSync(onDisk(root, path));
  else if (!there.isDirectory()) throw clash(wanted, `the package has ${showName(path)}, which is no folder`);
}

/** Writes entries under `root`, where none may replace a file. */
export function addEntries(root: string, entries: Entry[]): void {
  for (const { path, kind, source } of entries) {
    makeFolder(root, kind === 'folder' ? path : dirname(path), path);
    if (source === undefined) continue;
    if (lstatSync(onDisk(root, path), { throwIfNoEntry: false })) throw clash(path, 'the package has that already');
    if (kind === 'link') symlinkSync(nameBytes(source), onDisk(root, path));
    else copyFileSync(onDisk(source), onDisk(root, path));
  }
  setModes(root, entries);
}

/** For a tree that `settle` has given plain modes. */
export function setModes(root: string, entries: Entry[]): void {
  for (const { path, kind, mode } of entries) if (kind !== 'link') chmodSync(onDisk(root, path), mode);
}

export function readScript(project: ProjectFile, file: string): string {
  return readTextFile(projectPath(project, file), { maxBytes: 100_000, what: 'script', comments: 'shell' });
}

/** The text of a format's script, if the project has one. */
export function scriptFor({ additions, project }: Payload, format: string, name: ScriptName): string | undefined {
  const file = settingsFor(additions, format).scripts?.[name];
  return file && readScript(project, file);
}
