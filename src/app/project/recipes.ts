import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command, Environment } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { isWithin } from '../../system/files/paths.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import type { ToolName } from '../config/settings.js';
import { childrenOf } from '../source/files.js';
import { findRelFile } from '../source/read-release.js';
import type { Job, Report } from './job.js';
import { inProfiles, isFetched } from './originals.js';

/** What one build tool does differently. */
export interface Recipe {
  ask: (job: Job) => Promise<Report>;
  /** Supplies the other tools that it needs, before the project's commands and the fetch. */
  equip?: (job: Job, facts: Report) => Promise<void>;
  fetch: (job: Job, facts: Report) => Command[];
  /** Its report has the `release`, and what the project says about a program. */
  build: (job: Job, facts: Report) => Promise<Report>;
  /** The folders of the dependencies that are fetched, whether by us or by the user. */
  dependencies: (facts: Report) => string[];
  /** Where else their products are. */
  compiled?: (facts: Report, dependencies: string[]) => string[];
}

function template(name: string): string {
  return assetPath('templates', 'project', name);
}

// Keeps the copy's path out of the beams.
const deterministic: Environment = { ERL_COMPILER_OPTIONS: process.env.ERL_COMPILER_OPTIONS ?? '[deterministic]' };

function rebar({ profile }: Job, args: string[], cwd?: string, more?: Environment): Command {
  const env = { ...deterministic, REBAR_CONFIG: template('rebar.config.script'), REBAR_BASE_DIR: '_build', ...more };
  return { file: 'rebar3', args: ['as', profile, ...args], cwd, env };
}

function named({ releaseName }: Job): string[] {
  return releaseName ? [releaseName] : [];
}

const rebar3: Recipe = {
  ask: (job) => job.run('ask', rebar(job, ['otp-cross', 'ask'])),
  fetch: (job, { needs }) => (needs ? [rebar(job, ['otp-cross', 'fetch'])] : []),
  build: (job) => job.run('build', rebar(job, ['otp-cross', 'release', ...named(job)])),
  dependencies: ({ build = [] }) => build.flatMap(inProfiles).filter(isFetched),
};

function mixTask(args: string[], cwd?: string): Command {
  return { file: 'mix', args, cwd };
}

/** Phoenix's assets are made after compiling, which extracts the hooks that lie beside its components. */
function assetTasks({ commands, offline }: Job, facts: Report): Command[] {
  const folders = facts['assets.deploy'] ?? [];
  if (folders.length === 0 || commands.some((command) => command.includes('assets.deploy'))) return [];
  // An umbrella's own alias stands for those of its applications.
  const outermost = folders.filter((folder) => !folders.some((other) => folder.startsWith(`${other}/`)));
  const setups = offline ? [] : (facts['assets.setup'] ?? []);
  return [
    mixTask(['compile']),
    ...setups.map((folder) => mixTask(['assets.setup'], folder)),
    ...outermost.map((folder) => mixTask(['assets.deploy'], folder)),
  ];
}

const mix: Recipe = {
  ask: (job) => job.run('ask', mixTask(['otp_cross.ask'])),
  // mix reads and compiles Erlang dependencies with rebar3, and would download one.
  equip: async (job, { needs, local }) => {
    if (needs ?? local) await job.needRebar();
  },
  fetch: ({ profile, offline }, { needs, local }) => [
    ...(needs?.includes('hex') && !offline ? [mixTask(['otp_cross.hex'])] : []),
    ...((needs ?? local) && !offline ? [mixTask(['deps.get', '--only', profile])] : []),
  ],
  build: (job, facts) => job.run('build', ...assetTasks(job, facts), mixTask(['otp_cross.release', ...named(job)])),
  dependencies: ({ fetched = [] }) => fetched.flatMap(childrenOf),
  compiled: ({ build = [], compiled = [] }, dependencies) => [
    ...compiled.flatMap((lib) => dependencies.map((folder) => join(lib, basename(folder)))),
    ...build.flatMap((top) => listFolder(top).flatMap((entry) => (entry.isFile() ? join(top, entry.name) : []))),
  ],
};

function make(...args: string[]): Command {
  return { file: 'make', args, env: deterministic };
}

/** A dependency that erlang.mk links is compiled where it lies, which must be in the copy. */
function linksToCopies({ top }: Job, { linked = [], local = [] }: Report): string[] {
  return local.map((path, index) => `dep_${linked[index]}=ln ${isWithin(top, path) ? '' : top}${path}`);
}

/** Has rebar3 make a release of an application that erlang.mk has compiled. */
async function releaseCompiled(job: Job, facts: Report): Promise<Report> {
  const { application = [], fetched = [], own = [] } = facts;
  const cwd = join(job.work, 'assembly');
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(join(cwd, 'compiled'), { recursive: true });
  symlinkSync(job.folder, join(cwd, 'compiled', application[0] ?? ''));
  symlinkSync(join(job.folder, 'config'), join(cwd, 'config'));
  const ERL_LIBS = [join(cwd, 'compiled'), ...own, ...fetched].join(':');
  await job.needRebar();
  return job.run(
    'build',
    rebar(job, ['otp-cross', 'release', job.releaseName ?? application[0] ?? ''], cwd, { ERL_LIBS }),
  );
}

const erlangMk: Recipe = {
  ask: (job) => job.run('ask', make('-f', 'Makefile', '-f', template('facts.mk'), 'otp-cross-ask')),
  fetch: (job, facts) => [make('fetch-deps', 'fetch-rel-deps', ...linksToCopies(job, facts))],
  build: async (job, facts) => {
    const { relx = [], output = [] } = facts;
    const config = join(job.work, 'erlang-mk-relx.config');
    const texts = [...relx, join(job.work, 'relx.config')].map((file) => readFileSync(file, 'latin1'));
    writeFileSync(config, texts.join('\n'), 'latin1');
    for (const folder of output) rmSync(folder, { recursive: true, force: true });
    // Without FULL, erlang.mk skips a dependency that the user's own build has marked as done.
    await job.run('build', make('clean'), make('FULL=1', 'RELX_TAR=0', ...relx.map(() => `RELX_CONFIG=${config}`)));
    const [release] = output.flatMap(childrenOf).filter((folder) => findRelFile(folder));
    if (release === undefined) return releaseCompiled(job, facts);
    if (basename(release) === (job.releaseName ?? basename(release))) return { release: [release] };
    throw new InputError(`erlang.mk has made the release ${basename(release)}, and not ${job.releaseName}`, {
      hint: 'leave out --release-name: erlang.mk makes the first release in relx.config',
    });
  },
  dependencies: ({ fetched = [] }) => fetched.flatMap(childrenOf),
};

export const recipes: Record<ToolName, Recipe> = { rebar3, mix, 'erlang.mk': erlangMk };
