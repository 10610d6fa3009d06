import { platformOf } from '../../commands/registry/build-platforms.js';
import { confFileOf } from '../../commands/resolve/conf.js';
import type { Tree } from '../../otp/tree.js';
import { missingTools, requireTools, type Tool } from '../../system/exec/tools.js';
import { note, warn } from '../../system/report/context.js';
import { hasErrors, InputError } from '../../system/report/errors.js';
import { allDiagnostics, cutsShort } from '../../toolchain/check.js';
import { completeConf, requestedApplications, toolsFor } from '../../toolchain/complete.js';
import { configureArguments } from '../../toolchain/conf/arguments.js';
import { canonicalTriplet, guessBuild, overriddenTarget } from '../../toolchain/conf/system.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { surveyToolchain } from '../../toolchain/identity/survey.js';
import { type LoadedConf, loadConf } from '../../toolchain/load.js';
import { checkInstalled } from '../bootstrap/installed-erlang.js';
import type { ConfigureOptions } from '../plan/platform.js';
import { ccacheTool } from '../speed/accelerate.js';
import { findInstalledErl } from '../tracking/bootstrap-inputs.js';
import { ambientVariables } from '../tracking/inputs.js';
import { inventoryOf, type Session } from '../tracking/session.js';
import type { Request } from '../tracking/state.js';

const buildTools: Tool[] = [
  { name: 'make', packages: ['make'] },
  { name: 'perl', packages: ['perl'] },
  { name: 'gcc', packages: ['gcc', 'libc6-dev'] },
];

// A build works without these, only more slowly.
const speedTools: Tool[] = [ccacheTool, { name: 'g++', packages: ['g++'] }];

/** Gives whether any was missing. */
async function requireBuildTools(conf: Conf, options: ConfigureOptions): Promise<boolean> {
  const own = process.platform === 'linux' ? buildTools : [];
  const wanted = [...own, ...toolsFor(conf, options), ...(options.installTools && !options.dryRun ? speedTools : [])];
  const lacking = missingTools(wanted).length > 0;
  if (options.check !== false || options.installTools) await requireTools(wanted, options);
  const missing = options.cache === false ? [] : missingTools(speedTools).map(({ name }) => name);
  if (missing.length > 0) note(options, `Builds are slower without ${missing.join(' and ')}; try --install-tools.`);
  return lacking;
}

async function check(loaded: LoadedConf, tree: Tree, options: ConfigureOptions): Promise<void> {
  if (options.check === false) return;
  const diagnostics = await allDiagnostics(loaded, { tree });
  if (hasErrors(diagnostics)) throw new InputError('the conf has errors', { diagnostics });
  for (const diagnostic of diagnostics) warn(options, diagnostic);
}

async function checkedConf(tree: Tree, options: ConfigureOptions): Promise<Conf> {
  const load = (): Promise<LoadedConf> => loadConf({ file: confFileOf(options), args: options.args ?? [], tree });
  let loaded = await load();
  platformOf(loaded.conf)?.accept?.(tree, loaded.conf);
  // A conf may name a sysroot, or call a program, that comes with the tools.
  if (await requireBuildTools(loaded.conf, options)) loaded = await load();
  const { conf, diagnostics } = loaded;
  // Even without the check, half a conf is not built.
  const cutShort = diagnostics.some(({ code }) => cutsShort.includes(code));
  if (hasErrors(diagnostics)) await check(loaded, tree, cutShort ? { ...options, check: true } : options);
  const completed = await completeConf(conf, tree, options).catch(async (error) => {
    // A toolchain that does not work is better explained by the check than by a failed probe.
    if (options.target === undefined) await check(loaded, tree, options);
    throw error;
  });
  await check({ conf: completed, diagnostics }, tree, options);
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

/** Turns the user's conf and words into all that configure and the later commands need. */
export async function prepareRequest(session: Session, options: ConfigureOptions): Promise<Request> {
  const { tree } = session;
  const conf = await checkedConf(tree, options);
  const bootstrap = options.bootstrap === undefined ? undefined : findInstalledErl(options.bootstrap);
  if (bootstrap) await checkInstalled(bootstrap, tree);
  const platform = platformOf(conf);
  const setup = platform && (await patching(session, () => platform.prepare(tree, conf, options)));

  const guessed = await guessBuild(tree);
  const args = setup?.configureArgs ?? configureArguments(conf, guessed);
  const build = conf.build === undefined || conf.build === 'guess' ? guessed : conf.build;
  // autoconf compares the two names as they are written.
  const cross = setup?.cross ?? (conf.host !== undefined && conf.host !== build);
  const host = conf.host ?? build;
  const env = { ...conf.exports, ...setup?.env };
  const target = setup?.env.OVERRIDE_TARGET ?? overriddenTarget(conf) ?? (await canonicalTriplet(tree, host)) ?? host;
  return {
    conf,
    configuration: { args, cross, build: guessed, target, env, ambient: ambientVariables(), plans: setup?.plans },
    toolchain: await surveyToolchain(conf, setup),
    bootstrap,
    required: requestedApplications(conf, options),
  };
}
