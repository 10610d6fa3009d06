import type { Tree } from '../../otp/tree.js';
import { missingTools, requireTools, type Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import { note, warn } from '../../system/report/context.js';
import { hasErrors, InputError } from '../../system/report/errors.js';
import type { Target } from '../../target/table.js';
import { parseTriplet } from '../../target/triplet.js';
import { allDiagnostics, cutsShort } from '../../toolchain/check.js';
import type { Completion } from '../../toolchain/complete.js';
import { completeConf } from '../../toolchain/complete.js';
import { configureTests } from '../../toolchain/conf/accepted.js';
import { requestedApplications } from '../../toolchain/conf/applications.js';
import { configureArguments } from '../../toolchain/conf/arguments.js';
import { canonicalTriplet, guessBuild, overriddenTarget } from '../../toolchain/conf/system.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { surveyToolchain } from '../../toolchain/identity/survey.js';
import { type LoadedConf, loadConf } from '../../toolchain/load.js';
import { makeToolchain } from '../../toolchain/made/make.js';
import { toolchainPath } from '../../toolchain/made/place.js';
import { withToolchain } from '../../toolchain/made/use.js';
import { bootstrapDialect } from '../../toolchain/probes/dialect.js';
import { nativeTools } from '../../toolchain/requirements.js';
import { withoutBuildMachine } from '../../toolchain/sysroot/isolate.js';
import { toolsFor } from '../../toolchain/tools.js';
import { patchTree, planPatches } from '../../toolchain/workarounds/patch.js';
import { checkInstalled } from '../bootstrap/installed-erlang.js';
import type { BuildPlatform } from '../plan/platform.js';
import { ccacheTool } from '../speed/accelerate.js';
import { findInstalledErl } from '../tracking/bootstrap-inputs.js';
import { ambientVariables } from '../tracking/inputs.js';
import { inventoryOf, type Session } from '../tracking/session.js';
import type { Request } from '../tracking/state.js';
import { droppingDeadCode } from './dead-code.js';

/** What a tree is to be configured for. */
export interface ConfRequest extends Completion {
  /** A conf's path or name. */
  file?: string;
  check: boolean;
  /** The target whose toolchain otp-cross makes, where `--target` or its bundled conf names one. */
  madeFor?: Target;
  /** Whether the debug information would only be thrown away. */
  stripped?: boolean;
  /** Whether the release is only to run a project's tool on this machine. */
  forTools?: boolean;
  platformOf: (conf: Conf) => Promise<BuildPlatform | undefined>;
}

// A build works without these, only more slowly.
const speedTools: Tool[] = [ccacheTool, { name: 'g++', packages: ['g++'] }];

/** Gives whether any was missing. */
async function requireBuildTools(conf: Conf, { target, check }: ConfRequest, context: Context): Promise<boolean> {
  const own = process.platform === 'linux' ? nativeTools : [];
  const wanted = [...own, ...toolsFor(conf, target, context.installTools), ...(context.installTools ? speedTools : [])];
  const lacking = missingTools(wanted).length > 0;
  if (check || context.installTools) await requireTools(wanted, context);
  const missing = !context.cache.reuse ? [] : missingTools(speedTools).map(({ name }) => name);
  if (missing.length > 0) note(context, `Builds are slower without ${missing.join(' and ')}; try --install-tools.`);
  return lacking;
}

async function requireSound(loaded: LoadedConf, tree: Tree, context: Context, runWith?: string): Promise<void> {
  const diagnostics = await allDiagnostics(loaded, { tree, running: { runWith, context } });
  if (hasErrors(diagnostics)) throw new InputError('the conf has errors', { diagnostics });
  for (const diagnostic of diagnostics) warn(context, diagnostic);
}

async function checkedConf(tree: Tree, asked: ConfRequest, context: Context): Promise<Conf> {
  const { madeFor, portability = {} } = asked;
  const load = async (): Promise<LoadedConf> => {
    const loaded = await loadConf({ file: asked.file, args: asked.args, tree });
    return madeFor
      ? { ...loaded, conf: withToolchain(loaded.conf, madeFor, portability, toolchainPath(madeFor, context.cache)) }
      : loaded;
  };
  let loaded = await load();
  // A dry run does not make the toolchain, and without it nothing can be tried.
  const unmade = madeFor !== undefined && (await makeToolchain(madeFor, context)) === undefined;
  const request = unmade ? { ...asked, check: false, probe: false } : asked;
  if (madeFor) loaded = await load();
  (await request.platformOf(loaded.conf))?.accept?.(tree, loaded.conf);
  // A conf may name a sysroot, or call a program, that comes with the tools.
  if (await requireBuildTools(loaded.conf, request, context)) loaded = await load();
  const { conf, diagnostics } = loaded;
  // Even without the check, half a conf is not built.
  const cutShort = diagnostics.some(({ code }) => cutsShort.includes(code));
  if (hasErrors(diagnostics) && (request.check || cutShort)) await requireSound(loaded, tree, context);
  const completed = await completeConf(conf, tree, request, context).catch(async (error) => {
    // A toolchain that does not work is better explained by the check than by a failed probe.
    if (request.check && request.target === undefined) await requireSound(loaded, tree, context);
    throw error;
  });
  if (request.check) await requireSound({ conf: completed, diagnostics }, tree, context, request.runWith);
  return completed;
}

/** Runs something that patches the tree for the target only, so that the bootstrap's key can ignore the patches. */
export async function patching<T>(session: Session, patch: () => Promise<T>): Promise<T> {
  const before = inventoryOf(session).sources;
  const result = await patch();
  session.inventory = undefined;
  for (const [path, after] of inventoryOf(session).sources) {
    const original = before.get(path);
    if (original !== undefined && original !== after) session.state.patched[path] = [original, after];
  }
  return result;
}

/** Whether a 32-bit Linux target can have a 64-bit `time_t`: from the tree's configure, or from musl. */
function mayWidenTime({ host = '' }: Conf, tree: Tree): boolean {
  const { facts, os, abi = '' } = parseTriplet(host) ?? {};
  return facts?.bits === 32 && os === 'linux' && (abi.startsWith('musl') || configureTests(tree, '--disable-year2038'));
}

/** Turns the user's conf and words into all that configure and the later commands need. */
export async function prepareRequest(session: Session, request: ConfRequest): Promise<Request> {
  const { tree, buildTools, context } = session;
  const conf = await checkedConf(tree, request, context);
  const bootstrap = buildTools.bootstrap === undefined ? undefined : findInstalledErl(buildTools.bootstrap);
  if (bootstrap) await checkInstalled(bootstrap, tree);
  const platform = await request.platformOf(conf);
  const setup = platform && (await patching(session, () => platform.prepare(tree, conf, context)));

  if (mayWidenTime(conf, tree) && planPatches(tree, 'wide-time').lines.length > 0)
    await patching(session, () => patchTree(tree, context, 'wide-time'));
  const guessed = await guessBuild(tree);
  const build = conf.build === undefined || conf.build === 'guess' ? guessed : conf.build;
  // autoconf compares the two names as they are written.
  const cross = setup?.cross ?? (conf.host !== undefined && conf.host !== build);
  // The request keeps the conf without these flags, since a project's NIFs may use libraries of this machine.
  const adapts = cross && request.probe && !setup;
  const { conf: lean, linkFlags } = adapts && request.target ? droppingDeadCode(conf) : { conf };
  const isolated = adapts ? await withoutBuildMachine(lean, context) : conf;
  const args = setup?.configureArgs ?? configureArguments(isolated, guessed);
  const host = conf.host ?? build;
  const env = { ...conf.exports, ...setup?.env };
  const target = setup?.env.OVERRIDE_TARGET ?? overriddenTarget(conf) ?? (await canonicalTriplet(tree, host)) ?? host;
  const configuration = {
    args,
    cross,
    build: guessed,
    target,
    env,
    ambient: ambientVariables(session),
    plans: setup?.plans,
  };
  const bootstrapArgs = cross && !setup?.plans ? await bootstrapDialect(tree, context) : [];
  return {
    conf,
    configuration: {
      ...configuration,
      ...(bootstrapArgs.length > 0 && { bootstrapArgs }),
      ...(linkFlags && { linkFlags }),
      ...(request.stripped && { stripped: true }),
      ...(request.forTools && { forTools: true }),
    },
    toolchain: await surveyToolchain(isolated, setup),
    bootstrap,
    required: requestedApplications(conf, request.target),
  };
}
