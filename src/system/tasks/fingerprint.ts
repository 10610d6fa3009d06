import { scryptSync } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute } from 'node:path';
import { digestFiles } from '../cache/digests.js';
import { type Environment, holdsSecret } from '../exec/command.js';
import { findProgram } from '../exec/tools.js';
import { digestOf } from '../files/digest.js';
import { showName } from '../files/names.js';
import { statusOf } from '../files/stamp.js';
import { walk } from '../files/walk.js';
import type { Context } from '../report/context.js';

export type Input =
  /** Anything that JSON can hold. */
  | { value: unknown }
  | { variables: Environment }
  /** Programs by name on `path`, or by absolute path. */
  | { tools: string[]; path?: string }
  /** Some files of a folder, or all that is under it. The folder's own place does not count. */
  | { folder: string; files?: string[] }
  /** Files and folders in any place, which may be absent. */
  | { paths: string[] }
  /** Files that have been read already, each with its digest. */
  | { digests: Iterable<[path: string, digest: string]> };

/** What a task depends on, each under a name that completes the words "changed: ". */
export type Inputs = Record<string, Input>;

/** For each input, the digests of its files, tools or variables. A value is its one part, and has no name. */
export type Fingerprint = Record<string, Record<string, string>>;

type Part = [name: string, digest: string];

function partsOfFolder(folder: string, files: string[] | undefined, context: Context): Part[] {
  return [...digestFiles(folder, files ?? walk(folder).map(({ path }) => path), context)];
}

function partsOfPath(path: string, context: Context): Part[] {
  if (!statusOf(path)?.isDirectory()) return [[path, digestOfOne(path, context)]];
  return partsOfFolder(path, undefined, context).map(([name, digest]) => [`${path}/${name}`, digest]);
}

function digestOfOne(file: string | undefined, context: Context): string {
  if (file === undefined || !statusOf(file)) return 'absent';
  const real = realpathSync(file);
  return [...digestFiles(dirname(real), [basename(real)], context).values()].join();
}

/** A secret's digest is slow to compute, so that guessing it is slow too. */
function digestOfVariable(name: string, value: string): string {
  return holdsSecret(name, value) ? scryptSync(value, name, 16).toString('hex') : digestOf(value);
}

function partsOf(input: Input, context: Context): Part[] {
  if ('value' in input) return [['', digestOf(JSON.stringify([input.value]))]];
  if ('digests' in input) return [...input.digests];
  if ('folder' in input) return partsOfFolder(input.folder, input.files, context);
  if ('paths' in input) return input.paths.flatMap((path) => partsOfPath(path, context));
  if ('tools' in input) {
    const { tools, path } = input;
    return tools.map((name) => [name, digestOfOne(isAbsolute(name) ? name : findProgram(name, path), context)]);
  }
  return Object.entries(input.variables)
    .flatMap(([name, value]): Part[] => (value === undefined ? [] : [[name, digestOfVariable(name, value)]]))
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

/** What the inputs hold now. It follows contents and not times, so it is the same on any machine. */
export function fingerprint(inputs: Inputs, context: Context): Fingerprint {
  return Object.fromEntries(
    Object.entries(inputs).map(([name, input]) => [name, Object.fromEntries(partsOf(input, context))]),
  );
}

/** A fingerprint that a tree has kept, as the inputs of a task. */
export function asInputs(print: Fingerprint): Inputs {
  return Object.fromEntries(Object.entries(print).map(([name, parts]) => [name, { digests: Object.entries(parts) }]));
}

export function keyOf(print: Fingerprint): string {
  return digestOf(JSON.stringify(print));
}

/** The inputs that differ, each with its files, tools or variables that do. */
export function changesBetween(before: Fingerprint, after: Fingerprint): Map<string, string[]> {
  const changes = Object.keys({ ...before, ...after }).map((name): [string, string[]] => {
    const [then = {}, now = {}] = [before[name], after[name]];
    return [name, Object.keys({ ...then, ...now }).filter((part) => then[part] !== now[part])];
  });
  return new Map(changes.filter(([, parts]) => parts.length > 0));
}

/** For example, `the sources (lib/a.erl and 2 more), the recipe`. */
export function describeChanges(changes: Map<string, string[]>): string {
  const describe = ([name, [first, ...rest]]: [string, string[]]): string =>
    first ? `${name} (${showName(first)}${rest.length > 0 ? ` and ${rest.length} more` : ''})` : name;
  return [...changes].map(describe).join(', ');
}
