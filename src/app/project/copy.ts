import { existsSync, lstatSync, mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readVersioned } from '../../otp/managed.js';
import { attempt } from '../../system/exec/process.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { isUtf8Name, onDisk } from '../../system/files/names.js';
import { isWithin } from '../../system/files/paths.js';
import { stampOf } from '../../system/files/stamp.js';
import { walk } from '../../system/files/walk.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { librarySuffixes } from '../../target/systems.js';
import type { Site } from './job.js';
import type { Mirror } from './mirror.js';
import { fill, hasCopy, prune, restore, withSurroundings } from './mirror.js';
import { addUnlistedFiles } from './names.js';
import { listOriginals } from './originals.js';
import { repositoryOf } from './products.js';
import type { Job, Recipe, Report } from './recipes.js';
import { recipes } from './recipes.js';
import { arePinned, downloadsKey, restoreDownloads, reuseAfter, saveDownloads, stampsOf } from './reuse.js';

/** What is known of the copy. It is saved without `finished` before anything in the copy changes. */
interface State {
  copied: Mirror['copied'];
  downloads?: { key: string; folders: string[]; pinned: boolean };
  finished?: { key: string; time: number; facts: Report; stamps: Record<string, string>; isDirty: boolean };
}

/** A build in progress. */
interface Copy {
  site: Site;
  job: Job;
  recipe: Recipe;
  mirror: Mirror;
  state: State;
  repository?: string;
  /** Lists the originals again, with the folders that a tool has named. */
  list: (facts: Report) => void;
}

export const stateFile: string = 'copy.json';

function save({ site, state }: Copy): void {
  writeAtomically(join(site.work, stateFile), JSON.stringify({ format: 1, ...state }), 0o600);
}

/** The user's own folders for those that a tool has named. */
function usersFolders(top: string, folders: string[]): string[] {
  const paths = folders.map((folder) => (isWithin(top, folder) ? folder.slice(top.length) : folder));
  return paths.filter((path) => existsSync(path)).map((path) => realpathSync(path));
}

/** Asking also brings the copy's index up to date, without which git would take every file for changed. */
async function isDirty({ site }: Copy): Promise<boolean> {
  const { stdout } = await attempt('git', ['status', '--porcelain', '-uno'], { cwd: site.folder, env: site.env });
  return stdout !== '';
}

function runCommands({ job }: Copy): Promise<Report> {
  return job.run(
    'commands',
    job.commands.map((line) => ({ file: 'sh', args: ['-c', line] })),
  );
}

/** Makes the copy ready from the last build's products, if those are sure to be what a clean build would make. */
async function resume(copy: Copy, last: State['finished'], key: string): Promise<string[] | undefined> {
  const { site, job, recipe, mirror, state } = copy;
  if (last?.key !== key || !(state.downloads?.pinned || (state.downloads && job.offline))) return undefined;
  const { build = [], lock = [], local = [] } = last.facts;
  const dependencies = recipe.dependencies(last.facts);
  const reuse = reuseAfter(
    last.stamps,
    stampsOf(mirror.originals),
    usersFolders(site.top, [...dependencies, ...local]),
  );
  if (reuse === 'nothing') return undefined;

  const kept = [...dependencies, ...(recipe.compiled?.(last.facts, dependencies) ?? []), ...lock];
  // Outside a repository, a module may well have read a file beside the project, which we do not watch.
  if (reuse === 'everything' && copy.repository) {
    const hasStrays = prune(mirror, [...kept, ...build]).some((path) => !path.includes('/.git/'));
    // The tools compare dates in whole seconds.
    await sleep(Math.min(1000, Math.max(0, last.time + 1000 - Date.now())));
    const withheld = hasStrays ? [] : await fill(mirror, new Date());
    if (!hasStrays && last.isDirty === (await isDirty(copy))) return withheld;
  }
  prune(mirror, kept);
  return fill(mirror);
}

/** A build file may need what the project's commands make. */
function ask(copy: Copy): Promise<Report> {
  return copy.recipe.ask(copy.job).catch(async (error) => {
    if (!(error instanceof StepError) || copy.job.commands.length === 0) throw error;
    await runCommands(copy);
    return { ...(await copy.recipe.ask(copy.job)), spent: ['commands'] };
  });
}

/** Makes a clean copy of every folder that the tool says it works in. */
async function startClean(copy: Copy, known?: Report): Promise<{ facts: Report; withheld: string[] }> {
  const { site, job, mirror, state } = copy;
  prune(mirror, []);
  const withheld = await fill(mirror);
  const { key, pinned, folders = [] } = state.downloads ?? {};
  if (key === downloadsKey(mirror) && (pinned || job.offline)) {
    await restoreDownloads(folders, mirror, join(site.work, 'downloads'));
  }
  if (known) return { facts: known, withheld };
  const facts = await withSurroundings(mirror, () => ask(copy));
  const outside = [facts.build, facts.fetched, facts.output].flat().find((path) => path && !isWithin(site.top, path));
  if (outside) {
    throw new InputError(`${site.tool} would write in ${outside}, outside the project's copy`, {
      hint: 'give that folder as a relative path in the build file',
    });
  }
  const count = mirror.originals.size;
  copy.list(facts);
  if (mirror.originals.size > count) return startClean(copy);
  return facts.spent ? startClean(copy, facts) : { facts, withheld };
}

/** Runs the project's commands, and fetches what is then missing. */
async function prepare(copy: Copy, facts: Report): Promise<void> {
  const { site, job, recipe, mirror, state } = copy;
  const survey = (): string =>
    (job.commands.length > 0 ? recipe.dependencies(facts) : [])
      .flatMap((folder) => walk(folder).map(({ path }) => stampOf(lstatSync(onDisk(folder, path)))))
      .join();
  const before = survey();
  await runCommands(copy);
  const isUntouched = survey() === before;
  await job.run('fetch', recipe.fetch(job, facts));

  state.downloads = undefined;
  save(copy);
  // Commands that work on dependencies must find them as they did this time.
  if (!isUntouched) return;
  const folders = recipe.dependencies(facts).filter((folder) => !mirror.originals.has(folder.slice(site.top.length)));
  await saveDownloads(folders, mirror, join(site.work, 'downloads'));
  state.downloads = { key: downloadsKey(mirror), folders, pinned: arePinned(folders, facts.lock?.[0], mirror) };
  save(copy);
}

/** Builds the release. A withheld NIF that the build does not make is a ready-made one, and goes in after all. */
async function build({ job, recipe, mirror, site }: Copy, facts: Report, withheld: string[]): Promise<Report> {
  const report = await recipe.build(job, facts);
  const used = usersFolders(site.top, [site.folder, ...(facts.own ?? []), ...(facts.local ?? [])]);
  const isMade = (path: string): boolean =>
    librarySuffixes.some((suffix) => hasCopy(mirror, path.replace(/\.so$/, suffix)));
  const readyMade = withheld.filter((path) => !isMade(path) && used.some((folder) => isWithin(folder, path)));
  restore(mirror, readyMade);
  return readyMade.length > 0 ? { ...(await recipe.build(job, facts)), readyMade } : report;
}

/**
 * Builds `project` in its copy, and gives the tool's report. `key` stands for all that the build depends on besides the
 * project's files, and `skipped` are folders of ours that may lie among those.
 */
export async function buildCopy(
  project: string,
  site: Site,
  job: Job,
  key: string,
  skipped: string[],
): Promise<Report> {
  const { top, tool } = site;
  const { copied = {}, downloads, finished } = readVersioned<State>(join(site.work, stateFile));
  const repository = await repositoryOf(project);
  const mirror: Mirror = { top, copied, originals: new Map() };
  const list = ({ own = [], local = [] }: Report): void => {
    const roots = [repository ?? project, ...usersFolders(top, [...own, ...local])];
    mirror.originals = listOriginals({ roots, top, skipped, fetchesIntoBuild: tool === 'rebar3' });
  };
  const copy: Copy = { site, job, recipe: recipes[tool], mirror, state: { copied, downloads }, repository, list };
  save(copy);
  // The project may owe its privacy to a folder above it.
  mkdirSync(top, { recursive: true, mode: 0o700 });

  list(finished?.facts ?? {});
  const resumed = await resume(copy, finished, key);
  if (!resumed) list({});
  const { facts, withheld } =
    resumed && finished ? { facts: finished.facts, withheld: resumed } : await startClean(copy);
  await copy.recipe.equip?.(job, facts);
  const wasDirty = await isDirty(copy);
  const report = await withSurroundings(mirror, async () => {
    await (resumed ? runCommands(copy) : prepare(copy, facts));
    return build(copy, facts, withheld);
  });
  if (![...mirror.originals.keys()].every(isUtf8Name)) addUnlistedFiles(report.release?.[0] ?? '', site.folder, facts);
  copy.state.finished = { key, time: Date.now(), facts, stamps: stampsOf(mirror.originals), isDirty: wasDirty };
  save(copy);
  return report;
}
