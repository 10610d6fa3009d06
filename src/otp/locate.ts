import { existsSync, mkdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { cachePath } from '../system/cache/location.js';
import { createAtomically, writeAtomically } from '../system/files/atomic.js';
import { digestOf } from '../system/files/digest.js';
import type { Cache, Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import type { Origin, Source } from './origin.js';
import { requireBuildablePath, unsafeCharacter } from './paths.js';
import { isTree, readTree, type Tree } from './tree.js';

/** Which OTP source the user means. */
export interface SourceChoice {
  /** A folder, a tarball, a git `URL#REF`, a version, or `debian[:SUITE]`. */
  named?: string;
  /** Whether a later command would name it too, with no flag. */
  implied: boolean;
  /** A mirror of the official releases. */
  releasesUrl?: string;
}

function readVersioned<T>(path: string): Partial<T> {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8'));
    return stored.format === 1 ? stored : {};
  } catch {
    return {};
  }
}

/** `_build/NAME`, or a folder in the cache if OTP cannot be built under the current one. */
export function managedPath(name: string, cache: Cache): string {
  const here = realpathSync('.');
  const safe = unsafeCharacter(here) === undefined;
  return safe ? join(here, '_build', name) : cachePath(cache, 'trees', `${digestOf(here).slice(0, 12)}-${name}`);
}

/** What marks a tree as made by us, and says from what. */
export function readMarker(root: string): Partial<{ id: string; origin: Origin }> {
  return readVersioned(join(root, '.otp-cross/origin.json'));
}

export function originOf({ root, version }: Tree): Origin {
  return readMarker(root).origin ?? { kind: 'folder', description: `a source tree of OTP ${version}` };
}

export async function makeTree(root: string, { id, origin, extract }: Source): Promise<void> {
  mkdirSync(dirname(root), { recursive: true });
  await createAtomically(root, async (partial) => {
    await extract(partial);
    if (!isTree(partial)) {
      throw new InputError(`${origin.description} is not an Erlang/OTP source tree`, { hint: 'check --otp' });
    }
    writeAtomically(join(partial, '.otp-cross/origin.json'), JSON.stringify({ format: 1, id, origin }));
  });
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

const pointerFile: string = '_build/current.json';

/** Lets later commands in this folder find the tree without `--otp`. */
export function rememberTree({ root }: Tree, context: Context): void {
  if (context.dryRun || `${realpathSync('.')}/`.startsWith(`${root}/`)) return;
  try {
    writeAtomically(resolve(pointerFile), JSON.stringify({ format: 1, root }));
  } catch {
    note(context, 'This folder cannot be written to, so give later commands the same --otp.');
  }
}

/** The tree that a command works in, or the source and place of one that is yet to be made. */
export async function locateTree(
  choice: SourceChoice,
  mayCreate: boolean,
  context: Context,
): Promise<{ tree: Tree } | { root: string; source: Source }> {
  const remembered = readVersioned<{ root: string }>(pointerFile).root;
  let { named } = choice;
  if (named === undefined && remembered && isTree(remembered)) {
    note(context, `Using the OTP tree ${remembered}`);
    named = remembered;
  }
  if (named !== undefined && isFolder(named)) return { tree: readTree(named) };
  const notConfigured = new InputError('there is no configured OTP tree here', {
    hint: 'run `otp-cross configure` first, or name the tree with --otp or ERL_TOP',
  });
  if (named === undefined && !mayCreate) throw notConfigured;

  const { defaultSource, resolveSource } = await import('./source.js');
  const source = await resolveSource(named ?? defaultSource(context), choice.releasesUrl, context);
  const root = managedPath(`otp-${source.id}`, context.cache);
  if (existsSync(root)) return { tree: readTree(root) };
  if (!mayCreate) throw notConfigured;
  requireBuildablePath(root);
  return { root, source };
}
