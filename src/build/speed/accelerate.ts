import { mkdirSync, readFileSync } from 'node:fs';
import { ccacheShare } from '../../system/cache/limit.js';
import { cachePath } from '../../system/cache/location.js';
import type { Environment } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { findProgram, requireTools, type Tool } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { fingerprint, keyOf } from '../../system/tasks/fingerprint.js';
import { optionValue } from '../../toolchain/conf/arguments.js';
import { compilerInputs } from '../../toolchain/identity/inputs.js';
import { standInPaths } from '../paths/build-paths.js';
import { noRules } from '../plan/make.js';
import type { Acceleration, Setting } from '../plan/types.js';
import { bootstrapKind, usablePackage } from '../tracking/bootstrap-inputs.js';
import { requestOf, type Session } from '../tracking/session.js';
import { type Request, workPath } from '../tracking/state.js';
import { ensureHeaderList, headerListPath } from './hidden-headers.js';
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
    CCACHE_COMPILERCHECK: `string:${keyOf(fingerprint(compilerInputs(toolchain, configuration.env.PATH ?? undefined), context))}`,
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

function accelerate(session: Session): Acceleration {
  const { tree, context, abilities, buildTools } = session;
  const [request, ccache, helpers] = [requestOf(session), usesCcache(session), {} as Acceleration['helpers']];
  const helper = (name: string, text: string): string => {
    helpers[workPath(tree.root, name)] = text;
    return workPath(tree.root, name);
  };
  const env: Environment = { OTP_CROSS_CACHE: context.cache.root, ...(ccache && ccacheEnvironment(session)) };
  if (abilities.separable) {
    // Our rules are copied into the tree, as MAKEFILES cannot hold a space.
    const rules = helper('order.mk', readFileSync(assetPath('templates/make/order.mk'), 'utf8'));
    env.MAKEFILES = `${process.env.MAKEFILES ?? ''} ${rules}`.trim();
  }
  if (buildTools.distcc) {
    const settings = { DISTCC_HOSTS: buildTools.distcc.hosts, DISTCC_DIR: workPath(tree.root, 'distcc') };
    Object.assign(env, settings, { DISTCC_FALLBACK: '1' }, ccache && { CCACHE_PREFIX: 'distcc' });
  }
  const [flags, headers] = [debugFlags(session, request), workPath(tree.root, 'headers-')];
  let launcher = ccache ? ccacheTool.name : buildTools.distcc && 'distcc';
  // Every compiler that maps paths has -MD.
  if (ccache && request.toolchain.mapsPaths) launcher = helper('compile', ccacheScript(flags, headers));
  else if (flags.length > 0) launcher = helper('compile', launcherScript(launcher, flags));
  const bootstrapLauncher = ccache ? helper('compile-bootstrap', ccacheScript([], headers)) : undefined;
  helper(noRules, '');
  const skipDepend = ccache && abilities.separable;
  return { env, helpers, launcher, bootstrapLauncher, compileJobs: context.jobs, skipDepend };
}

export function settingOf(session: Session): Setting {
  const { tree, abilities, context } = session;
  const { configuration } = requestOf(session);
  return {
    tree,
    abilities,
    configuration,
    make: session.buildTools.make,
    path: process.env.PATH ?? '',
    jobs: context.jobs,
    acceleration: accelerate(session),
    // Debian's emulator needs its own loader, and costs no compiling anyway.
    borrowsEmulator: configuration.forTools && bootstrapKind(session) === 'separate' && !usablePackage(session),
  };
}

/** `settingOf`, with the files and tools in place that its commands need. */
export async function prepareSetting(session: Session): Promise<Setting> {
  const { buildTools, context } = session;
  const setting = settingOf(session);
  const { acceleration } = setting;
  for (const [path, text] of Object.entries(acceleration.helpers)) writeAtomically(path, text, 0o755);
  if (usesCcache(session)) ensureHeaderList(session);
  if (buildTools.distcc) {
    await requireTools([{ name: 'distcc', packages: ['distcc'] }], context);
    mkdirSync(acceleration.env.DISTCC_DIR ?? '', { recursive: true });
    const offered = Number((await attempt('distcc', ['-j'], { env: acceleration.env })).stdout) || 0;
    acceleration.compileJobs = buildTools.distcc.jobs ?? Math.max(context.jobs, offered);
  }
  return setting;
}
