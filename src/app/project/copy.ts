import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readVersioned } from '../../otp/managed.js';
import { attempt } from '../../system/exec/process.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { isUtf8Name } from '../../system/files/names.js';
import { isWithin } from '../../system/files/paths.js';
import { walk } from '../../system/files/walk.js';
import { type Context, note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import {
  changesBetween,
  describeChanges,
  type Fingerprint,
  fingerprint,
  keyOf,
} from '../../system/tasks/fingerprint.js';
import { librarySuffixes, programSuffixes } from '../../target/systems.js';
import { buildFiles } from './detect.js';
import { arePinned, type Downloads, restoreDownloads, saveDownloads } from './downloads.js';
import type { Job, Report } from './job.js';
import { fill, hasCopy, type Mirror, prune, restore, withSurroundings } from './mirror.js';
import { addUnlistedFiles } from './names.js';
import { listOriginals } from './originals.js';
import { repositoryOf } from './products.js';
import { recipes } from './recipes.js';
import { originalInputs, reuseAfter } from './reuse.js';

/** What `state.json` says of the copy. It is saved without `finished` before anything in the copy changes. */
interface State {
  copied: Mirror['copied'];
  downloads?: Downloads;
  finished?: { inputs: Fingerprint; time: number; facts: Report; isDirty: boolean };
}

/** A build in progress. */
interface Copy extends Mirror, State {
  job: Job;
  repository?: string;
}

/** A copy that is ready to be built: what its tool says of it, and the native code that it lacks. */
type Ready = [facts: Report, withheld: string[]];

function save({ job, copied, downloads, finished }: Copy): void {
  writeAtomically(join(job.work, 'state.json'), JSON.stringify({ format: 1, copied, downloads, finished }), 0o600);
}

/** The user's own folders for those that a tool has named. */
function usersFolders(top: string, folders: string[]): string[] {
  const paths = folders.map((folder) => (isWithin(top, folder) ? folder.slice(top.length) : folder));
  return paths.filter((path) => existsSync(path)).map((path) => realpathSync(path));
}

/** Lists the originals, with the folders that the tool has named. */
function list(copy: Copy, { own = [], local = [] }: Report): void {
  const { top, job, repository = job.project } = copy;
  const roots = [repository, ...usersFolders(top, [...own, ...local])];
  copy.originals = listOriginals(roots, top, job.skipped, job.tool === 'rebar3');
}

/** Asking also brings the copy's index up to date, without which git would take every file for changed. */
async function isDirty({ job }: Copy): Promise<boolean> {
  return (await attempt('git', ['status', '--porcelain', '-uno'], { cwd: job.folder, env: job.env })).stdout !== '';
}

function runCommands({ run, commands }: Job): Promise<Report> {
  return run('commands', ...commands.map((line) => ({ file: 'sh', args: ['-c', line] })));
}

/** Changes when the project may ask for other dependencies. */
function downloadsKey({ originals }: Copy, context: Context): string {
  const paths = [...originals.keys()].filter((path) => buildFiles.includes(basename(path)));
  return keyOf(fingerprint({ 'the build files': { paths } }, context));
}

/** Keeps those of the last build's products that are sure to be what a clean build would make. */
async function resume(
  copy: Copy,
  last: State['finished'],
  settings: Fingerprint,
  context: Context,
): Promise<Ready | undefined> {
  const { job, downloads, top } = copy;
  if (!last || !context.cache.reuse || !downloads || !(downloads.pinned || job.offline)) return;
  const { facts } = last;
  const { build = [], lock = [], local = [] } = facts;
  list(copy, facts);
  const dependencies = recipes[job.tool].dependencies(facts);
  const inputs = { ...settings, ...fingerprint(originalInputs(copy.originals), context) };
  const reuse = reuseAfter(last.inputs, inputs, usersFolders(top, [...dependencies, ...local]));
  if (reuse === 'nothing')
    return void note(
      context,
      `Building all of ${job.name}; changed: ${describeChanges(changesBetween(last.inputs, inputs))}`,
    );

  const kept = [...dependencies, ...(recipes[job.tool].compiled?.(facts, dependencies) ?? []), ...lock];
  // Outside a repository, a module may well have read a file beside the project, which we do not watch.
  if (
    reuse === 'everything' &&
    copy.repository &&
    prune(copy, [...kept, ...build]).every((path) => /\/\.git\//.test(path))
  ) {
    // The tools compare dates in whole seconds.
    await sleep(Math.min(1000, Math.max(0, last.time + 1000 - Date.now())));
    const withheld = await fill(copy, new Date());
    if (last.isDirty === (await isDirty(copy))) return [facts, withheld];
  }
  prune(copy, kept);
  return [facts, await fill(copy)];
}

/** A build file may need what the project's commands make. */
function ask(job: Job): Promise<Report> {
  return recipes[job.tool].ask(job).catch(async (error) => {
    if (!(error instanceof StepError) || job.commands.length === 0) throw error;
    await runCommands(job);
    return { ...(await recipes[job.tool].ask(job)), spent: ['commands'] };
  });
}

/** Makes a clean copy of every folder that the tool says it works in. `known` is what it has said so far. */
async function startClean(copy: Copy, context: Context, known?: Report): Promise<Ready> {
  const { job, downloads, top } = copy;
  const count = copy.originals.size;
  list(copy, known ?? {});
  prune(copy, []);
  const withheld = await fill(copy);
  if (downloads?.key === downloadsKey(copy, context) && (downloads.pinned || job.offline))
    await restoreDownloads(downloads, top, job.work);
  if (known && copy.originals.size <= count) return [known, withheld];
  const facts = await withSurroundings(copy, () => ask(job));
  const outside = [facts.build, facts.fetched, facts.output].flat().find((path) => path && !isWithin(top, path));
  if (outside) {
    throw new InputError(`${job.tool} would write in ${outside}, outside the project's copy`, {
      hint: 'give that folder as a relative path in the build file',
    });
  }
  const isListed = usersFolders(top, [facts.own ?? [], facts.local ?? []].flat()).every((path) =>
    copy.originals.has(path),
  );
  return isListed && !facts.spent ? [facts, withheld] : startClean(copy, context, facts);
}

/** Runs the project's commands, and fetches what is then missing. */
async function prepare(copy: Copy, facts: Report, context: Context): Promise<void> {
  const { job, top } = copy;
  const { dependencies, fetch } = recipes[job.tool];
  const survey = (): string =>
    keyOf(fingerprint({ dependencies: { paths: job.commands.length > 0 ? dependencies(facts) : [] } }, context));
  const before = survey();
  await runCommands(job);
  const isUntouched = survey() === before;
  await job.run('fetch', ...fetch(job, facts));
  facts.beams = dependencies(facts).filter((folder) => walk(folder).some(({ path }) => path.endsWith('.beam')));

  copy.downloads = undefined;
  save(copy);
  // Commands that work on dependencies must find them as they did this time.
  if (!isUntouched) return;
  const folders = dependencies(facts).filter((folder) => !copy.originals.has(folder.slice(top.length)));
  copy.downloads = { key: downloadsKey(copy, context), folders, pinned: arePinned(folders, facts.lock?.[0], top) };
  await saveDownloads(copy.downloads, top, job.work);
  save(copy);
}

/** Builds the release. A withheld file that the build does not make is a ready-made one, and goes in after all. */
async function build(copy: Copy, [facts, withheld]: Ready, context: Context): Promise<Report> {
  const { job, top } = copy;
  await job.needCompiler([job.folder, ...(facts.local ?? []), ...(facts.fetched ?? [])]);
  const report = await recipes[job.tool].build(job, facts);
  const used = usersFolders(top, [job.folder, ...(facts.own ?? []), ...(facts.local ?? [])]);
  const isMade = (path: string): boolean =>
    programSuffixes.some((suffix) => suffix && hasCopy(copy, path + suffix)) ||
    librarySuffixes.some((suffix) => hasCopy(copy, path.replace(/\.so$/, suffix)));
  const readyMade = withheld.filter((path) => !isMade(path) && used.some((folder) => isWithin(folder, path)));
  for (const file of readyMade) note(context, `${job.tool} does not build ${file}, so it is taken as it is`);
  restore(copy, readyMade);
  return readyMade.length > 0 ? recipes[job.tool].build(job, facts) : report;
}

/** Builds a project in its copy, and gives the tool's report. `settings` are its inputs besides the project's files. */
export async function buildCopy(job: Job, settings: Fingerprint, context: Context): Promise<Report> {
  const { copied = {}, downloads, finished } = readVersioned<State>(join(job.work, 'state.json'));
  const repository = await repositoryOf(job.project, context);
  const copy: Copy = { job, top: job.top, originals: new Map(), copied, downloads, repository };
  save(copy);
  // The project may owe its privacy to a folder above it.
  mkdirSync(job.top, { recursive: true, mode: 0o700 });

  const resumed = await resume(copy, finished, settings, context);
  const ready = resumed ?? (await startClean(copy, context));
  const [facts] = ready;
  const inputs = { ...settings, ...fingerprint(originalInputs(copy.originals), context) };
  await recipes[job.tool].equip?.(job, facts);
  await job.needCompiler([job.folder]);
  const wasDirty = await isDirty(copy);
  const report = await withSurroundings(copy, async () => {
    await (resumed ? runCommands(job) : prepare(copy, facts, context));
    return build(copy, ready, context);
  });
  if (![...copy.originals.keys()].every(isUtf8Name)) addUnlistedFiles(report.release?.[0] ?? '', job.folder, facts);
  save({ ...copy, finished: { inputs, time: Date.now(), facts, isDirty: wasDirty } });
  const hasBeams = facts.beams?.length !== 0 || Object.keys(copy.copied).some((path) => path.endsWith('.beam'));
  return hasBeams ? report : { ...report, fromSource: [] };
}
