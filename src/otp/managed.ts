import { constants, existsSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cachePath } from '../system/cache/location.js';
import { isAllowed } from '../system/files/access.js';
import { createAtomically, writeAtomically } from '../system/files/atomic.js';
import { digestOf } from '../system/files/digest.js';
import { listFolder } from '../system/files/walk.js';
import type { Cache } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import type { Origin, Source } from './origin.js';
import { unsafeCharacter } from './paths.js';
import type { Tree } from './tree.js';
import { isTree } from './tree.js';

export function readVersioned<T>(path: string): Partial<T> {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8'));
    return stored.format === 1 ? stored : {};
  } catch {
    return {};
  }
}

/** `_build/NAME`, or a folder in the cache if the current one is read-only, or OTP cannot be built under it. */
export function managedPath(name: string, cache: Cache): string {
  const here = realpathSync('.');
  const safe = unsafeCharacter(here) === undefined && isAllowed(existsSync('_build') ? '_build' : here, constants.W_OK);
  return safe ? join(here, '_build', name) : cachePath(cache, 'trees', `${digestOf(here).slice(0, 12)}-${name}`);
}

/** What marks a tree as made by us, and says from what. */
export function readMarker(root: string): Partial<{ id: string; origin: Origin; asDefault: string | false }> {
  return readVersioned(join(root, '.otp-cross/origin.json'));
}

export function originOf({ root, version }: Tree): Origin {
  return readMarker(root).origin ?? { kind: 'folder', description: `a source tree of OTP ${version}` };
}

export async function makeTree(root: string, { id, origin, asDefault, extract }: Source): Promise<void> {
  mkdirSync(dirname(root), { recursive: true });
  await createAtomically(root, async (partial) => {
    await extract(partial);
    if (!isTree(partial)) {
      throw new InputError(`${origin.description} is not an Erlang/OTP source tree`, { hint: 'check --otp' });
    }
    writeAtomically(
      join(partial, '.otp-cross/origin.json'),
      JSON.stringify({ format: 1, id, origin, asDefault: asDefault ?? false }),
    );
  });
}

/** Makes the current folder keep its default source, where the tree that would record it lies elsewhere. */
export function keepDefault(asDefault: string, cache: Cache): void {
  writeAtomically(
    join(managedPath('default', cache), '.otp-cross/origin.json'),
    JSON.stringify({ format: 1, asDefault }),
  );
}

/** The trees that were made for the current folder. */
export function managedTrees(cache: Cache): string[] {
  const sample = managedPath('*', cache);
  const [folder, prefix] = [dirname(sample), basename(sample).slice(0, -1)];
  return listFolder(folder).flatMap(({ name }) => (name.startsWith(prefix) ? join(folder, name) : []));
}
