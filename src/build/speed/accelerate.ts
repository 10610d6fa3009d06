import { existsSync, mkdirSync } from 'node:fs';
import { ccacheShare } from '../../system/cache/limit.js';
import { cachePath } from '../../system/cache/location.js';
import { type Environment, shellQuote } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { findProgram, requireTools, type Tool } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { createAtomically, writeAtomically } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import { explain, note } from '../../system/report/context.js';
import { optionValue } from '../../toolchain/conf/arguments.js';
import { digestOfCompiler } from '../../toolchain/identity/digests.js';
import { standInPaths } from '../paths/build-paths.js';
import type { Acceleration, Setting } from '../plan/types.js';
import { requestOf, type Session } from '../tracking/session.js';
import { type Request, workPath } from '../tracking/state.js';

export const ccacheTool: Tool = { name: 'ccache', packages: ['ccache'] };

export function usesCcache({ context }: Session): boolean {
  return context.cache.reuse && findProgram('ccache') !== undefined;
}

function ccacheEnvironment(session: Session): Environment {
  const { tree, context } = session;
  const { toolchain, configuration } = requestOf(session);
  return {
    CCACHE_DIR: cachePath(context.cache, 'ccache'),
    CCACHE_MAXSIZE: `${Math.ceil((context.cache.limit() * ccacheShare) / 1024)}Ki`,
    // These two let trees in different places share objects.
    CCACHE_BASEDIR: tree.root,
    CCACHE_NOHASHDIR: 'true',
    // ccache alone would look only at the driver, not at cc1 and the assembler.
    CCACHE_COMPILERCHECK: `string:${digestOfCompiler(toolchain, configuration.env.PATH ?? undefined, context)}`,
    // What the JIT's precompiled header needs.
    CCACHE_SLOPPINESS: 'pch_defines,time_macros',
  };
}

/** Flags for the end of each compile command. They change the debug information alone, never the code. */
function debugFlags({ tree, context }: Session, { conf, toolchain, configuration }: Request): string[] {
  if (!toolchain.mapsPaths) return [];
  // A deterministic build keeps the tree's and the cache's paths out of the objects.
  const deterministic = optionValue(conf, 'enable-deterministic-build') === 'yes';
  const maps = deterministic
    ? [`${context.cache.root}=${standInPaths.cache}`, `${tree.root}=${standInPaths.tree}`]
    : [];
  return [...maps.map((map) => `-ffile-prefix-map=${map}`), ...(configuration.stripped ? ['-g0'] : [])];
}

function withDebugFlags(session: Session, launcher: string | undefined): string | undefined {
  const flags = debugFlags(session, requestOf(session)).map(shellQuote).join(' ');
  if (flags === '') return launcher;
  const script = workPath(session.tree.root, 'compile');
  if (!session.context.dryRun) writeAtomically(script, `#!/bin/sh\nexec ${launcher ?? ''} "$@" ${flags}\n`, 0o755);
  return script;
}

async function distccJobs(env: Environment): Promise<number> {
  return Number((await attempt('distcc', ['-j'], { env })).stdout) || 0;
}

async function accelerate(session: Session): Promise<Acceleration> {
  const { context, abilities } = session;
  const { distcc } = session.means;
  const ccache = usesCcache(session);
  const env: Environment = { OTP_CROSS_CACHE: context.cache.root, ...(ccache && ccacheEnvironment(session)) };
  let compileJobs = context.jobs;
  if (distcc) {
    await requireTools([{ name: 'distcc', packages: ['distcc'] }], context);
    Object.assign(env, { DISTCC_HOSTS: distcc.hosts, DISTCC_FALLBACK: '1' }, ccache && { CCACHE_PREFIX: 'distcc' });
    if (!context.dryRun) {
      env.DISTCC_DIR = workPath(session.tree.root, 'distcc');
      mkdirSync(env.DISTCC_DIR, { recursive: true });
      compileJobs = distcc.jobs ?? Math.max(compileJobs, await distccJobs(env));
    }
  }
  const bootstrapLauncher = ccache ? 'ccache' : undefined;
  const launcher = withDebugFlags(session, bootstrapLauncher ?? (distcc ? 'distcc' : undefined));
  return { env, launcher, bootstrapLauncher, compileJobs, skipDepend: ccache && abilities.separable };
}

export async function settingOf(session: Session): Promise<Setting> {
  const { tree, abilities, context } = session;
  return {
    tree,
    abilities,
    configuration: requestOf(session).configuration,
    make: session.means.make,
    path: process.env.PATH ?? '',
    jobs: context.jobs,
    acceleration: await accelerate(session),
  };
}

/** Builds the program that hands erlc's jobs to us. Without a C compiler for this machine, erlc works alone. */
async function buildErlcClient({ tree }: Session): Promise<string | undefined> {
  const source = assetPath('templates/erlc/client.c');
  const client = workPath(tree.root, `erlc-client-${digestOfFile(source).slice(0, 8)}`);
  if (existsSync(client)) return client;
  return createAtomically(client, async (partial) => {
    await attempt('cc', ['-O1', '-o', partial, source]);
    return client;
  }).catch(() => undefined);
}

/** Runs `work` with a setting in which make's erlc calls are served from the cache, or by VMs that stay up. */
export async function withCompileServer(session: Session, work: (setting: Setting) => Promise<void>): Promise<void> {
  const { context, abilities } = session;
  const setting = await settingOf(session);
  const { env, cross } = setting.configuration;
  // A platform that runs what it builds may have no Unix sockets for its erlc to use.
  const usable = abilities.separable && (cross || !env.OVERRIDE_TARGET);
  const served = (client: string, socket: string): Setting => {
    const serving = { ...setting.acceleration.env, ERLC_EMULATOR: client, OTP_CROSS_ERLC_SOCKET: socket };
    return { ...setting, acceleration: { ...setting.acceleration, env: serving } };
  };
  const client = usable && !context.dryRun ? await buildErlcClient(session) : undefined;
  if (!client) return work(setting);
  const { withErlcServer } = await import('../erlc/server.js');
  const { cached, compiled, passed } = await withErlcServer(context, (socket) => work(served(client, socket)));
  if (cached + compiled > 0) note(context, `Erlang: ${cached} files from the cache, ${compiled} compiled`);
  if (passed > 0) explain(context, `Erlang: ${passed} erlc calls ran in a VM of their own`);
}
