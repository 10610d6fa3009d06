import { type Check, firstFew } from '../../release/checks/check.js';
import type { Exercise } from '../../release/checks/subject.js';
import type { LaunchPlatform } from '../../release/launch/types.js';
import type { Release } from '../../release/layout/read.js';
import { requireTools } from '../../system/exec/tools.js';
import { type Context, warn } from '../../system/report/context.js';
import { sandboxObstacle } from '../../system/sandbox/sandbox.js';
import { takesShellLine } from '../../target/runner-command.js';
import { readManifest } from '../source/manifest.js';
import { bareObstacle, sandboxToolsFor } from './isolation.js';
import { runRemoteTrial } from './remote.js';
import type { BootRequest } from './request.js';
import { runTrial, type TrialPlan } from './trial.js';
import { checksOf, networkSetting, skipAll, writesFix } from './verdict.js';

function tell(context: Context, code: string, message: string, hint: string): void {
  warn(context, { severity: 'warning', code, file: null, line: null, variable: null, message, hint });
}

/**
 * A write that fails leaves no trace, so the first copy can be written, and is compared afterwards. Only an application
 * that has written in it is started again, to see what it does when it cannot.
 */
async function checkHere(plan: TrialPlan, context: Context): Promise<Check[]> {
  const first = await runTrial(plan, context);
  const { writes } = first;
  if (writes.length === 0) return checksOf(first, plan, writes);
  const { serviceCanWrite } = plan.platform;
  const who = serviceCanWrite ? 'only an administrator or the system account can' : 'it cannot';
  const message = `${plan.manifest.name} writes ${firstFew(writes)} in its own release, which ${who} do once it is installed`;
  tell(context, 'writes-in-release', message, writesFix);
  if (serviceCanWrite) return checksOf(first, plan, writes);
  const closed = { ...plan, readOnly: true };
  const second = await runTrial(closed, context);
  // The writes are not to blame for a failure that came with them too.
  return checksOf(second, first.report === undefined ? plan : closed, writes);
}

async function check(
  release: Release,
  platform: LaunchPlatform,
  request: BootRequest,
  context: Context,
): Promise<Check[]> {
  const { runWith, network } = request;
  const manifest = readManifest(release.root);
  const refuse = (cause: string, fix: string): Check[] => {
    tell(context, 'not-started', `${manifest.name} was not started: ${cause}`, fix);
    return skipAll(request, cause, fix);
  };
  const remote = release.elf !== undefined && runWith !== undefined && (await takesShellLine(runWith));
  if (!remote) await requireTools(sandboxToolsFor(network, context), context);
  const obstacle = remote ? 'it is to run on another machine' : await sandboxObstacle(network);
  const plan = { release, manifest, request, platform, inSandbox: obstacle === undefined, readOnly: false };
  if (obstacle === undefined) return checkHere(plan, context);

  const cause = `no sandbox can be made (${obstacle})`;
  if (network !== 'host') return refuse(cause, `to start it with that machine's network and files, ${networkSetting}`);
  if (remote) return checksOf(await runRemoteTrial(plan, context), plan, []);
  const danger = await bareObstacle(manifest.name);
  if (danger) return refuse(`${cause}, and ${danger}`, 'verify it on a machine that allows user namespaces');
  return checkHere(plan, context);
}

/** The checks that boot a throwaway copy of a bundle, run the user's smoke command against it, and stop it. */
export function applicationExercise(
  release: Release,
  platform: LaunchPlatform,
  request: BootRequest,
  context: Context,
): Exercise {
  return { run: () => check(release, platform, request, context), skip: (cause) => skipAll(request, cause) };
}
