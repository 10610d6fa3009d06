import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command, Environment } from '../../system/exec/command.js';
import { findProgram } from '../../system/exec/tools.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { findResource } from '../source/read-plain.js';
import { escriptSettings, packsFilesInEscript } from '../source/rebar.js';
import type { ProjectChoice, ToolName } from './detect.js';
import { describesRelease } from './detect.js';
import { withTool } from './tools.js';

/** A project's copy, and how it is to be built. */
export interface ProjectBuild extends Pick<ProjectChoice, 'releaseName'> {
  folder: string;
  profile: string;
  /** The OTP release that the tool runs on. */
  major: number;
  env: Environment;
}

/** What one build tool does differently. */
export interface Recipe {
  commands: (build: ProjectBuild, context: Context) => Promise<Omit<Command, 'cwd'>[]>;
  /** The folders that hold the releases which it made. They are emptied before it runs. */
  releaseParents: (folder: string) => string[];
  /** For a project that describes no release: the folders of its own applications, compiled. */
  applications: (folder: string, profile: string) => string[];
  /** The escript that it made of that application, if the program needs one. */
  escript?: (folder: string, profile: string, application: string) => string | undefined;
}

// Keeps the copy's path out of the beams.
const deterministic: Environment = { ERL_COMPILER_OPTIONS: process.env.ERL_COMPILER_OPTIONS ?? '[deterministic]' };

function offline({ network }: Context): Environment {
  return network.offline ? { REBAR_OFFLINE: '1', HEX_OFFLINE: '1', GIT_ALLOW_PROTOCOL: 'file' } : {};
}

function inBuildFolders(folder: string, part: string): string[] {
  return listFolder(join(folder, '_build')).map(({ name }) => join(folder, '_build', name, part));
}

function profileFolder(folder: string, profile: string): string {
  return join(folder, '_build', profile.replaceAll(',', '+'));
}

const rebar3: Recipe = {
  commands: async ({ folder, profile, releaseName, major, env }, context) => {
    const release = ['release', '--dev-mode=false', ...(releaseName ? ['--relname', releaseName] : [])];
    const own = {
      ...(await withTool('rebar3', major, env, context)),
      ...deterministic,
      ...offline(context),
      REBAR_COLOR: 'none',
    };
    const task = describesRelease(folder) ? release : [packsFilesInEscript(folder) ? 'escriptize' : 'compile'];
    return [{ file: 'rebar3', args: ['as', profile, ...task], env: own }];
  },
  releaseParents: (folder) => inBuildFolders(folder, 'rel'),
  escript: (folder, profile, application) =>
    packsFilesInEscript(folder)
      ? join(profileFolder(folder, profile), 'bin', escriptSettings(folder).name ?? application)
      : undefined,
  // There, a project's own application has a link to its sources.
  applications: (folder, profile) => {
    const lib = join(profileFolder(folder, profile), 'lib');
    const isOwn = (name: string): boolean =>
      listFolder(join(lib, name)).some((entry) => entry.name === 'src' && entry.isSymbolicLink());
    return listFolder(lib).flatMap((entry) => (entry.isDirectory() && isOwn(entry.name) ? join(lib, entry.name) : []));
  },
};

const mix: Recipe = {
  commands: async ({ folder, profile, releaseName, major, env }, context) => {
    const text = ['mix.exs', 'mix.lock']
      .map((name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : ''))
      .join();
    const withElixir = await withTool('elixir', major, env, context);
    // mix compiles Erlang dependencies with rebar3, and would download one.
    const hasDependencies = /\{\s*:\w+\s*,/.test(text);
    const tools = hasDependencies ? await withTool('rebar3', major, withElixir, context) : withElixir;
    const own = { ...tools, ...offline(context), MIX_ENV: profile, MIX_REBAR3: findProgram('rebar3', tools.PATH) };
    const task = (...args: string[]): Omit<Command, 'cwd'> => ({ file: 'mix', args, env: own });
    const hasHex = listFolder(tools.ERL_LIBS ?? '').some(({ name }) => name.startsWith('hex'));
    const needsHex = /\{:hex,|\{\s*:\w+\s*,\s*"/.test(text) && !hasHex;
    const fetching = [
      ...(needsHex ? [task('local.hex', '--force', '--if-missing')] : []),
      task('deps.get', '--only', profile),
    ];
    return [
      ...(hasDependencies && !context.network.offline ? fetching : []),
      task('release', ...(releaseName ? [releaseName] : []), '--overwrite'),
    ];
  },
  releaseParents: (folder) => inBuildFolders(folder, 'rel'),
  applications: () => [],
};

const erlangMk: Recipe = {
  commands: async ({ env }, context) => [
    { file: 'make', args: ['RELX_TAR=0'], env: { ...env, ...deterministic, ...offline(context) } },
  ],
  releaseParents: (folder) => [join(folder, '_rel')],
  applications: (folder) =>
    findResource(folder) ? [folder] : listFolder(join(folder, 'apps')).map(({ name }) => join(folder, 'apps', name)),
};

export const recipes: Record<ToolName, Recipe> = { rebar3, mix, 'erlang.mk': erlangMk };
