import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { isWithin } from '../../system/files/paths.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import type { ToolName } from '../config/settings.js';
import { childrenOf } from '../source/files.js';
import { findRelFile } from '../source/read-release.js';
import { gleam } from './gleam.js';
import type { Job, Recipe, Report } from './job.js';
import { inProfiles, isFetched } from './originals.js';
import { deterministic, rebar, releaseCompiled, startAssembly } from './rebar.js';

function named({ releaseName }: Job): string[] {
  return releaseName ? [releaseName] : [];
}

const rebar3: Recipe = {
  ask: (job) => job.run('ask', rebar(job, ['ask'])),
  fetch: (job, { needs }) => (needs ? [rebar(job, ['fetch'])] : []),
  build: (job) => job.run('build', rebar(job, ['release', ...named(job)])),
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

/** For a project that describes no release. */
function releaseApplication(
  job: Job,
  { application: [name = ''] = [], fetched = [], own = [] }: Report,
): Promise<Report> {
  const assembly = startAssembly(job);
  mkdirSync(join(assembly, 'compiled'));
  symlinkSync(job.folder, join(assembly, 'compiled', name));
  return releaseCompiled(job, name, assembly, [join(assembly, 'compiled'), ...own, ...fetched]);
}

const erlangMk: Recipe = {
  ask: (job) =>
    job.run('ask', make('-f', 'Makefile', '-f', assetPath('templates', 'project', 'facts.mk'), 'otp-cross-ask')),
  fetch: (job, facts) => [make('fetch-deps', 'fetch-rel-deps', ...linksToCopies(job, facts))],
  build: async (job, facts) => {
    const { relx = [], output = [], fetched = [] } = facts;
    const config = join(job.work, 'erlang-mk-relx.config');
    const texts = [...relx, join(job.work, 'relx.config')].map((file) => readFileSync(file, 'latin1'));
    writeFileSync(config, texts.join('\n'), 'latin1');
    for (const folder of output) rmSync(folder, { recursive: true, force: true });
    // Without FULL, erlang.mk skips a dependency that the user's own build has marked as done.
    await job.run('build', make('clean'), make('FULL=1', 'RELX_TAR=0', ...relx.map(() => `RELX_CONFIG=${config}`)));
    const [release] = output.flatMap(childrenOf).filter((folder) => findRelFile(folder));
    const dependency = fetched.flatMap(childrenOf).map((folder) => `${basename(folder)}\t${folder}`);
    if (release === undefined) return { ...(await releaseApplication(job, facts)), dependency };
    if (basename(release) === (job.releaseName ?? basename(release))) return { release: [release], dependency };
    throw new InputError(`erlang.mk has made the release ${basename(release)}, and not ${job.releaseName}`, {
      hint: 'leave out --release-name: erlang.mk makes the first release in relx.config',
    });
  },
  dependencies: ({ fetched = [] }) => fetched.flatMap(childrenOf),
};

export const recipes: Record<ToolName, Recipe> = { rebar3, mix, 'erlang.mk': erlangMk, gleam };
