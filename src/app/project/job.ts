import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { majorOf } from '../../otp/releases.js';
import type { Application } from '../../release/layout/applications.js';
import { confOf } from '../../release/runtime/variables.js';
import { type Command, type Environment, shellQuote } from '../../system/exec/command.js';
import { findProgram, missingTools, requireTools } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { statusOf } from '../../system/files/stamp.js';
import type { Context } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import { type PlatformName, releaseKinds } from '../../target/systems.js';
import { toolsFor } from '../../toolchain/tools.js';
import type { BuildTool } from '../../versions/pins.js';
import { type UsedTool, withTool } from '../../versions/supply.js';
import { unpackedRebar } from '../../versions/unpacked-rebar.js';
import type { ApplicationRequest, ToolName } from '../config/settings.js';
import { hasNativeSources } from '../native/machine-code.js';
import type { Runtime } from '../runtime/platform.js';
import { explainTool } from './explain.js';

/**
 * What a tool has told us, by key. Every tool's answer to `ask` may have:
 * `own`, the folders of the project's applications; `local`, those of dependencies that are used where they lie;
 * `fetched`, the folder of the other dependencies; `build`, that of its products; and `lock`, its lock file.
 */
export type Report = Record<string, string[] | undefined>;

/** Where a tool runs, and in which environment. */
export interface Site {
  tool: ToolName;
  /** What the progress lines call the project. */
  name: string;
  /** The user's folder. */
  project: string;
  /** Its copy. */
  folder: string;
  /** For files of ours. */
  work: string;
  /** Where the copy of `/` is. */
  top: string;
  /** Folders of ours that may lie among the user's. */
  skipped: string[];
  env: Environment;
}

/** One run of a tool on a project's copy. */
export interface Job extends Site {
  profile: string;
  releaseName?: string;
  offline: boolean;
  /** The project file's `app.main`. */
  main?: string;
  isService: boolean;
  /** The runtime's applications that have all that they need. */
  applications: Application[];
  /** The project file's `app.build.commands`. */
  commands: string[];
  /** Runs commands as one step, in the project's folder unless they name another, and gives what they reported. */
  run: (step: 'ask' | 'commands' | 'fetch' | 'build' | 'release', ...commands: Command[]) => Promise<Report>;
  /** The build tools that it has been given so far. */
  tools: UsedTool[];
  /** Makes rebar3 available to the later commands. */
  needRebar: () => Promise<void>;
  needElixir: () => Promise<void>;
  /** Requires make and the target's compiler, if these folders have anything for them. */
  needCompiler: (folders: string[]) => Promise<void>;
}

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

function readReport(file: string): Report {
  const report: Report = {};
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  for (const [, key = '', value = ''] of text.matchAll(/^(\S+) (.+)$/gm)) report[key] = [...(report[key] ?? []), value];
  return report;
}

/**
 * A package needs real files, and start scripts that use the release's own ERTS, whatever the project says. relx's
 * search for undefined functions would only add a warning to the log.
 */
function relxSettings(systems: PlatformName[]): string {
  const scripts = `{include_start_scripts_for, [${systems.map((system) => releaseKinds[system].rebarName)}]}`;
  return `{dev_mode, false}.\n{include_erts, true}.\n{system_libs, true}.\n{check_for_undefined_functions, false}.\n${scripts}.\n`;
}

/** The target, in the words that rebar3 matches a `platform_define` against. */
function rebarArchitecture({ otpVersion, platform, target, elf }: Runtime): string {
  return `${otpVersion}-${platform === 'unix' ? (target?.triplet ?? 'linux') : releaseKinds[platform].rebarName}-${elf?.bits ?? 64}`;
}

function usableApplications({ applications }: Runtime): Application[] {
  const isPresent = (name: string): boolean => applications.some((each) => each.name === name);
  return applications.filter(({ name, dependencies }) => name !== 'erts' && dependencies.every(isPresent));
}

/** Puts a `mix` on PATH that runs with our additions, for the project's own commands too. */
function withMix(work: string, found: Environment): Environment {
  const words = [findProgram('elixir', found.PATH) ?? 'elixir', assetPath('templates', 'project', 'run-mix.exs')];
  writeAtomically(join(work, 'mix/mix'), `#!/bin/sh\nexec ${words.map(shellQuote).join(' ')} "$@"\n`, 0o755);
  return { ...found, PATH: `${join(work, 'mix')}:${found.PATH}` };
}

/** Finds or fetches the tool, and gives the means to run it. */
export async function startJob(
  site: Site,
  request: ApplicationRequest,
  runtime: Runtime,
  context: Context,
): Promise<Job> {
  const { tool, name, folder, work, top } = site;
  const { profile = (tool === 'mix' && process.env.MIX_ENV) || 'prod', releaseName, build = {} } = request;
  const { offline } = context.network;
  const [major, systems] = [majorOf(runtime.otpVersion), [...new Set<PlatformName>(['unix', runtime.platform])]];
  const report = join(work, 'report');
  writeAtomically(join(work, 'relx.config'), relxSettings(systems));
  let env: Environment = {
    ...site.env,
    ...(offline && { REBAR_OFFLINE: '1', HEX_OFFLINE: '1', GIT_ALLOW_PROTOCOL: 'file', CARGO_NET_OFFLINE: 'true' }),
    // erlang.mk has no offline mode, and evaluates this text before it asks Hex.
    ...(offline && tool === 'erlang.mk' && { HEX_CONFIG: ', error(offline)' }),
    ...(tool === 'mix' && { MIX_ENV: profile }),
    REBAR_COLOR: 'none',
    OTP_CROSS_REPORT: report,
    OTP_CROSS_COPY: top,
    OTP_CROSS_RELX: join(work, 'relx.config'),
    OTP_CROSS_SYSTEMS: systems.join(' '),
    OTP_CROSS_ARCHITECTURE: rebarArchitecture(runtime),
    OTP_CROSS_REBAR_CONFIG: build.env?.REBAR_CONFIG ?? process.env.REBAR_CONFIG,
  };
  const versions = {
    folder: statusOf(site.project)?.isFile() ? dirname(site.project) : site.project,
    pins: request.versions?.pins ?? {},
  };
  const tools: UsedTool[] = [];
  const supplied = async (wanted: BuildTool): Promise<Environment> => {
    const found = await withTool(wanted, versions, major, env, context);
    tools.push(...found.used);
    return found.env;
  };
  if (tool === 'mix') env = withMix(work, await supplied('elixir'));
  if (tool === 'gleam') env = await supplied('gleam');
  const needElixir = async (): Promise<void> => {
    if (!tools.some(({ name }) => name === 'elixir')) env = await supplied('elixir');
  };

  const needRebar = async (): Promise<void> => {
    if (env.MIX_REBAR3) return;
    env = await supplied('rebar3');
    const program = findProgram('rebar3', env.PATH);
    env.MIX_REBAR3 = program && (await unpackedRebar(program, context));
  };
  // A makefile of one of erlang.mk's dependencies may call the machine's rebar3, which must then suit the runtime.
  if (tool === 'rebar3' || tool === 'gleam' || versions.pins.rebar3 || (tool === 'erlang.mk' && findProgram('rebar3')))
    await needRebar();

  const needCompiler = async (folders: string[]): Promise<void> => {
    const needed = [
      { name: 'make', packages: ['make'] },
      ...toolsFor(confOf(runtime, runtime.provenance), undefined, false),
    ];
    if (missingTools(needed).length > 0 && folders.some((each) => hasNativeSources(each, true)))
      await requireTools(needed, context);
  };

  const titles = {
    ask: `Ask ${tool} about ${name}`,
    commands: `Run the commands of ${name}`,
    fetch: `Fetch the dependencies of ${name}`,
    build: `Build ${name} with ${tool} for ${runtime.target?.name ?? 'the runtime'}`,
    release: `Make a release of ${name} with rebar3`,
  };
  const complete = (command: Command): Command => ({
    ...command,
    file: (command.file === 'rebar3' && env.MIX_REBAR3) || command.file,
    cwd: command.cwd ?? folder,
    env: { ...env, ...build.env, ...command.env },
    secrets: Object.keys(build.env ?? {}),
  });
  const run: Job['run'] = async (id, ...commands) => {
    rmSync(report, { force: true });
    const steps = commands.length > 0 ? [{ id, title: titles[id], work: commands.map(complete) }] : [];
    await runSteps(steps, join(work, 'logs'), context, explainTool(top, offline));
    return readReport(report);
  };
  return {
    ...site,
    env,
    profile,
    releaseName,
    offline,
    commands: build.commands ?? [],
    tools,
    run,
    main: request.main,
    isService: request.service !== undefined,
    applications: usableApplications(runtime),
    needRebar,
    needElixir,
    needCompiler,
  };
}
