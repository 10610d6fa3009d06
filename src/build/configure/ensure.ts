import { join } from 'node:path';
import { disabledApplications } from '../../otp/disabled.js';
import type { Environment } from '../../system/exec/command.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';
import { perform } from '../../system/tasks/execute.js';
import { changesBetween, describeChanges, fingerprint } from '../../system/tasks/fingerprint.js';
import { currentSurvey } from '../../toolchain/identity/survey.js';
import { patchTree } from '../../toolchain/workarounds/patch.js';
import { prepareBootstrapSteps } from '../bootstrap/steps.js';
import { asRepeated } from '../plan/ambient.js';
import { planConfigure } from '../plan/configure.js';
import { answersFor } from '../speed/answers.js';
import { withTemporariesInMemory } from '../speed/memory-folder.js';
import { bootstrapKind, findInstalledErl } from '../tracking/bootstrap-inputs.js';
import { ambientVariables, configureInputs } from '../tracking/inputs.js';
import { outputsOf } from '../tracking/inventory.js';
import { discardOutputs, outdate } from '../tracking/outputs.js';
import { runInTree, runPhase } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session, save } from '../tracking/session.js';
import { generateScripts } from './autoconf.js';
import { type ConfRequest, prepareRequest } from './request.js';

function lacksMakefile(session: Session): boolean {
  const { listing } = inventoryOf(session);
  return outputsOf(session.state, 'configure').some((path) => path.endsWith('Makefile') && !listing.has(path));
}

/** What has changed since the tree was configured, which may be empty. Gives nothing if no configure has finished. */
async function changesSinceConfigure(session: Session): Promise<string | undefined> {
  const { state, tree, context } = session;
  const record = state.phases.configure;
  if (record?.stamp === undefined) return undefined;
  if (Object.keys(record.inputs).length === 0) return 'the version of otp-cross';
  if (record.failed) return 'a file, while configure ran';
  if (state.root !== tree.root) return "the tree's path";
  if (lacksMakefile(session)) return "configure's results";
  return describeChanges(changesBetween(record.inputs, fingerprint(await configureInputs(session), context)));
}

async function configureSteps(session: Session, answers?: Environment): Promise<Step[]> {
  const setting = { tree: session.tree, configuration: requestOf(session).configuration };
  const own = planConfigure(setting, bootstrapKind(session) === 'in-tree', answers);
  return [...own, ...(await prepareBootstrapSteps(session))];
}

/** Takes every earlier result out of the tree, and configures it for its request. */
async function configureAnew(session: Session): Promise<void> {
  const { tree, state, context } = session;
  const { configuration } = requestOf(session);
  configuration.ambient = asRepeated(configuration.ambient, ambientVariables(session));
  Object.assign(state, { phases: {}, root: tree.root });
  save(session);
  if (Object.keys(state.outputs).length + inventoryOf(session).strays.length > 0) {
    discardOutputs(tree.root, state, () => true);
    session.inventory = undefined;
    outdate(tree.root, inventoryOf(session).strays);
    session.inventory = undefined;
  }
  const inputs = fingerprint(await configureInputs(session), context);
  await runPhase(session, 'configure', { inputs }, async () => {
    const steps = await configureSteps(session, await answersFor(session));
    const run = (planned: Step[]): Promise<void> => runInTree(session, planned);
    // A platform's own steps may run programs that cannot see that folder.
    await (configuration.plans ? run(steps) : withTemporariesInMemory(steps, run));
  });
}

function requireWanted(session: Session): void {
  const { root } = session.tree;
  const skipped = disabledApplications(session.tree).filter(({ name }) => requestOf(session).required.includes(name));
  if (skipped[0] === undefined) return;
  const reasons = skipped.map(({ name, reason }) => `${name} (${reason})`).join(', ');
  throw new InputError(`configure left out what was asked for: ${reasons}`, {
    hint: `see ${join(root, 'lib', skipped[0].name, 'config.log')}, or pass --without-${skipped[0].name}`,
  });
}

/** A dry run prints the commands whatever has changed. `finish` follows a real one. */
async function configure(session: Session, changes: string | undefined, finish?: () => void): Promise<void> {
  const { context } = session;
  if (changes) note(context, `Configuring again; changed: ${changes}`);
  if (changes === '') note(context, 'The tree is already configured in this way.');
  const run = async (): Promise<void> => {
    if (changes !== '') await configureAnew(session);
    requireWanted(session);
    finish?.();
  };
  const rehearse = async (): Promise<void> => {
    if (changes !== '') session.state.phases = {};
    await runInTree(session, await configureSteps(session));
  };
  await perform({ title: 'Configure', run, rehearse }, context);
}

/** Checks a conf, and configures the tree for it unless it already is. */
export async function configureTree(session: Session, asked: ConfRequest): Promise<void> {
  const { tree, state, context } = session;
  const request = await prepareRequest(session, asked);
  await generateScripts(session, false);
  // Unlike a platform's patches, these count among the bootstrap's sources.
  if (await patchTree(tree, context)) session.inventory = undefined;
  const isNew = JSON.stringify(request) !== JSON.stringify(state.request);
  state.request = request;
  await configure(session, await changesSinceConfigure(session), () => {
    if (isNew) save(session);
    for (const { name, reason } of disabledApplications(tree)) note(context, `Disabled: ${name}: ${reason}`);
  });
}

/** Repeats the tree's last configure if its sources or its toolchain have changed since. */
export async function keepConfigured(session: Session): Promise<void> {
  const { tree, buildTools } = session;
  const request = requestOf(session);
  if (buildTools.bootstrap !== undefined) request.bootstrap = findInstalledErl(buildTools.bootstrap);
  request.toolchain = await currentSurvey(request.conf, request.toolchain);
  const changes = await changesSinceConfigure(session);
  if (changes === undefined) {
    throw new InputError(`the last configure of ${tree.root} did not finish`, {
      hint: 'run `otp-cross configure` again',
    });
  }
  return changes ? configure(session, changes) : requireWanted(session);
}
