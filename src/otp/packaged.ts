import { join } from 'node:path';
import { writeAtomically } from '../system/files/atomic.js';
import { digestOfFile } from '../system/files/digest.js';
import { walk } from '../system/files/walk.js';
import { readVersioned } from './managed.js';

/** The Debian package that a tree was unpacked from. */
export interface Package {
  suite?: string;
  version: string;
}

/** What the emulator's sources were in that package. */
interface PackagedSource extends Package {
  /** Path to digest. */
  files: Record<string, string>;
}

export const packagedSourceFile: string = '.otp-cross/debian.json';

/** Whether the emulator, erlc or their generators are made from a file. */
function isEmulatorSource(path: string): boolean {
  return /^erts\/(emulator|etc|include|lib_src|preloaded\/ebin)\/(?!test\/)|^lib\/compiler\/src\/genop\.tab$/.test(
    path,
  );
}

export function recordPackagedSource(root: string, suite: string | undefined, version: string): void {
  const paths = walk(root, ({ path }) => /^(erts|lib(\/compiler|$))/.test(path))
    .filter(({ path, kind }) => kind === 'file' && isEmulatorSource(path))
    .map(({ path }) => path);
  const files = Object.fromEntries(paths.map((path) => [path, digestOfFile(join(root, path))]));
  writeAtomically(join(root, packagedSourceFile), JSON.stringify({ format: 1, suite, version, files }));
}

/** The package whose emulator is built from exactly these `sources`, if there is one. */
export function packageOf(root: string, sources: Map<string, string>): Package | undefined {
  const { suite, version, files = {} } = readVersioned<PackagedSource>(join(root, packagedSourceFile));
  const same = [...sources].every(([path, digest]) => !isEmulatorSource(path) || files[path] === digest);
  return version !== undefined && same ? { suite, version } : undefined;
}
