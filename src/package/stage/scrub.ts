import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { replacePaths } from '../../build/paths/build-paths.js';
import { onDisk } from '../../system/files/names.js';
import { holdsText } from '../../system/files/search.js';
import { walkLazily } from '../../system/files/walk.js';

const maxTextBytes: number = 32 * 1024 * 1024;

function scrubText(file: string | Buffer, paths: [path: string, standIn: string][]): void {
  if (statSync(file).size > maxTextBytes) return;
  // Latin-1 keeps every byte as it is, whatever the file's encoding.
  const text = readFileSync(file, 'latin1');
  const asBytes = paths.map(([path, standIn]): [string, string] => [Buffer.from(path).toString('latin1'), standIn]);
  if (!text.includes('\0')) writeFileSync(file, replacePaths(text, asBytes), 'latin1');
}

/** Takes the build's paths out of the runtime's generated sources and other text. It gives the files that still hold one. */
export function scrubFolder(
  folder: string,
  paths: [path: string, standIn: string][],
  fromRuntime: (path: string) => boolean,
): string[] {
  const wanted = paths.flatMap(([path, standIn]) => (path === standIn ? [] : path));
  if (wanted.length === 0) return [];
  const holders: string[] = [];
  for (const { path, kind } of walkLazily(folder)) {
    const file = join(folder, path);
    if (kind !== 'file' || !holdsText(file, wanted)) continue;
    if (fromRuntime(path)) scrubText(onDisk(file), paths);
    if (holdsText(file, wanted)) holders.push(path);
  }
  return holders;
}
