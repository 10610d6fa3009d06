import { mkdirSync, readFileSync } from 'node:fs';
import { ccacheShare } from '../../system/cache/limit.js';
import { cachePath } from '../../system/cache/location.js';
import type { Environment } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { findProgram, requireTools, type Tool } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { optionValue } from '../../toolchain/conf/arguments.js';
import { digestOfCompiler } from '../../toolchain/identity/digests.js';
import { standInPaths } from '../paths/build-paths.js';
import type { Acceleration, Setting } from '../plan/types.js';
import { requestOf, type Session } from '../tracking/session.js';
import { type Request, workPath } from '../tracking/state.js';
import { headerListPath } from './hidden-headers.js';
import { ccacheScript, launcherScript } from './launcher.js';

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
    CCACHE_EXTRAFILES: headerListPath(tree.root),
    // To cache the files that use the JIT's precompiled header.
    CCACHE_SLOPPINESS: 'time_macros',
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

function placeScript({ tree, context }: Session, name: string, text: string): string {
  const script = workPath(tree.root, name);
  if (!context.dryRun) writeAtomically(script, text, 0o755);
  return script;
}

function ccacheLauncher(session: Session, name: string, flags: string[]): string {
  return placeScript(session, name, ccacheScript(flags, workPath(session.tree.root, 'headers-')));
}

/** What goes before the target's compiler: `program`, or a script of ours that starts it. */
function launcherFor(session: Session, program: string | undefined): string | undefined {
  const request = requestOf(session);
  const flags = debugFlags(session, request);
  // Every compiler that maps paths has -MD.
  if (program === ccacheTool.name && request.toolchain.mapsPaths) return ccacheLauncher(session, 'compile', flags);
  return flags.length === 0 ? program : placeScript(session, 'compile', launcherScript(program, flags));
}

/** Has make read our rules for the order of its work. They are copied into the tree, as MAKEFILES cannot hold a space. */
function orderEnvironment({ tree, abilities, context }: Session): Environment {
  if (!abilities.separable) return {};
  const rules = workPath(tree.root, 'order.mk');
  if (!context.dryRun) writeAtomically(rules, readFileSync(assetPath('templates/make/order.mk')));
  return { MAKEFILES: `${process.env.MAKEFILES ?? ''} ${rules}`.trim() };
}

async function distccJobs(env: Environment): Promise<number> {
  return Number((await attempt('distcc', ['-j'], { env })).stdout) || 0;
}

async function accelerate(session: Session): Promise<Acceleration> {
  const { context, abilities } = session;
  const { distcc } = session.buildTools;
  const ccache = usesCcache(session);
  const env: Environment = {
    OTP_CROSS_CACHE: context.cache.root,
    ...orderEnvironment(session),
    ...(ccache && ccacheEnvironment(session)),
  };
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
  const bootstrapLauncher = ccache ? ccacheLauncher(session, 'compile-bootstrap', []) : undefined;
  const launcher = launcherFor(session, ccache ? ccacheTool.name : distcc && 'distcc');
  return { env, launcher, bootstrapLauncher, compileJobs, skipDepend: ccache && abilities.separable };
}

export async function settingOf(session: Session): Promise<Setting> {
  const { tree, abilities, context } = session;
  return {
    tree,
    abilities,
    configuration: requestOf(session).configuration,
    make: session.buildTools.make,
    path: process.env.PATH ?? '',
    jobs: context.jobs,
    acceleration: await accelerate(session),
  };
}
