import { existsSync, statSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { readBlob, storeFile } from '../../system/cache/blobs.js';
import { currentDigest } from '../../system/cache/digests.js';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { relocate } from '../../system/cache/relocate.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { digestOf } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { Cache } from '../../system/report/context.js';
import { storedValue } from '../plan/ambient.js';
import type { Compiler } from './pool.js';
import type { Job } from './request.js';
import { fieldsOf, type Message } from './worker.js';

/** One compilation. Inputs are keyed by the worker's letter and a name; paths inside the tree are relative to it. */
interface Result {
  inputs: Record<string, string>;
  outputs: Record<string, string>;
  printed: string;
}

interface Entry {
  results: Result[];
  blobs: string[];
}

const resultsPerEntry: number = 6;
/** Stands for the tree's path in what a job printed. */
const treeMark: string = '\0';

function portable({ root, cwd }: Job, path: string): string {
  const absolute = resolve(cwd, path);
  return absolute.startsWith(`${root}/`) ? relative(root, absolute) : absolute;
}

/** What an input is now: a variable's value, a folder's names, a file's digest, or just whether it is there. */
function observe(job: Job, input: string): string {
  const name = input.slice(1);
  if (input.startsWith('E')) return job.env[name] === undefined ? 'null' : storedValue(name, job.env[name]);
  const path = resolve(job.root, name);
  if (!existsSync(path)) return 'absent';
  if (input.startsWith('L')) return digestOf(JSON.stringify(listFolder(path).map((item) => item.name)));
  if (statSync(path).isDirectory()) return 'folder';
  return input.startsWith('T') ? 'file' : currentDigest(path);
}

export function keyOf(job: Job, compiler: Compiler): string {
  const { cwd, root, args, front, back, source } = job;
  const codePath = [front, back].map((folders) => folders.filter((folder) => existsSync(resolve(cwd, folder))));
  const call = JSON.stringify([`${cwd}/`, args, codePath]).replaceAll(`${root}/`, '$ERL_TOP/');
  return digestOf([compiler.digest, call, observe(job, `R${portable(job, source)}`)].join());
}

/** Writes the outputs of an earlier compilation with the same inputs, or says why there is none. */
export function replay(
  cache: Cache,
  job: Job,
  compiler: Compiler,
): { printed: string; read: string[] } | { miss: string } {
  let miss = 'not compiled before with this source, flags and compiler';
  for (const { inputs, outputs, printed } of readEntry<Entry>(cache, 'beams', keyOf(job, compiler))?.results ?? []) {
    const changed = Object.keys(inputs).find((input) => observe(job, input) !== inputs[input]);
    miss = changed ? `${changed.slice(1)} has changed` : 'its cache entry is damaged';
    if (changed) continue;
    const files = Object.entries(outputs).map(([path, digest]) => ({ path, content: readBlob(cache, digest) }));
    if (
      files.some(({ path, content }) => content === undefined || portable(job, resolve(job.root, path)).startsWith('/'))
    )
      continue;
    for (const { path, content = '' } of files) writeAtomically(resolve(job.root, path), content);
    const read = Object.keys(inputs).flatMap((input) =>
      input.startsWith('R') ? resolve(job.root, input.slice(1)) : [],
    );
    return { printed: printed.replaceAll(treeMark, job.root), read };
  }
  return { miss };
}

/** Whether a use is only the loading of the compiler, which the key already covers. */
function isCompilerLookup({ beams, folders }: Compiler, path: string): boolean {
  return folders.includes(dirname(path)) || (beams.has(basename(path)) && !existsSync(path));
}

/** Stores a compilation, unless it did something that we cannot follow or an input changed under it. */
export function remember(cache: Cache, job: Job, compiler: Compiler, report: Message, startedAt: number): void {
  if (fieldsOf(report, 'U').length > 0) return;
  const written = new Set(fieldsOf(report, 'W').map((path) => portable(job, path)));
  const inputs = new Set(fieldsOf(report, 'E').map((name) => `E${name}`));
  for (const tag of ['R', 'T', 'L']) {
    for (const name of new Set(fieldsOf(report, tag))) {
      const path = resolve(job.cwd, name);
      if (written.has(portable(job, path)) || isCompilerLookup(compiler, path)) continue;
      const status = existsSync(path) ? statSync(path) : undefined;
      if (status && (status.isFile() || tag === 'L') && status.ctimeMs >= startedAt) return;
      inputs.add(`${tag}${portable(job, path)}`);
    }
  }
  const outputs = [...written].filter((path) => existsSync(resolve(job.root, path)));
  if ((outputs.length === 0 && !job.args.includes('-M')) || outputs.some((path) => path.startsWith('/'))) return;
  const result: Result = {
    inputs: Object.fromEntries([...inputs].map((input) => [input, observe(job, input)])),
    outputs: Object.fromEntries(outputs.map((path) => [path, storeFile(cache, resolve(job.root, path))])),
    printed: relocate(fieldsOf(report, 'o').join(''), job.root, treeMark),
  };
  const key = keyOf(job, compiler);
  const results = [result, ...(readEntry<Entry>(cache, 'beams', key)?.results ?? [])].slice(0, resultsPerEntry);
  writeEntry(cache, 'beams', key, { results, blobs: results.flatMap((each) => Object.values(each.outputs)) });
}

/** Of the files that a job read, the modules in its tree's applications that were not its own source. */
export function modulesUsed(job: Job, read: string[]): string[] {
  const own = new Set(job.args.map((arg) => portable(job, arg)));
  return read.map((path) => portable(job, path)).filter((path) => /^lib\/.*\.(erl|beam)$/.test(path) && !own.has(path));
}
