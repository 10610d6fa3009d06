import { note } from '../../system/report/context.js';
import { perform } from '../../system/tasks/execute.js';
import { changesBetween, describeChanges, fingerprint } from '../../system/tasks/fingerprint.js';
import { bootSteps } from '../bootstrap/steps.js';
import { type Goal, goals } from '../plan/types.js';
import { settingOf } from '../speed/accelerate.js';
import { bootInputs } from '../tracking/inputs.js';
import { runInTree } from '../tracking/phase.js';
import { type Session, stampOfPhase } from '../tracking/session.js';
import { type Changes, moreApplications, rebuild } from './rebuild.js';

/**
 * Builds a tree whose configuration is current up to `goal`, doing only what has not been done. If the user `asked` for
 * this, a dry run prints its commands even where there is nothing to do.
 */
export async function ensureBuilt(session: Session, goal: Goal, asked: boolean = true): Promise<void> {
  const { state, context } = session;
  const [record, inputs] = [state.phases.boot, fingerprint(bootInputs(session), context)];
  const changes: Changes = record ? changesBetween(record.inputs, inputs) : new Map();
  if (record?.goal && goals.indexOf(goal) > goals.indexOf(record.goal)) changes.set(moreApplications, []);
  const current = changes.size === 0 && !record?.failed && record?.stamp === stampOfPhase(session, 'boot');
  if (changes.size > 0) note(context, `Building again; changed: ${describeChanges(changes)}`);
  if (current) note(context, 'The build is up to date.');
  if (current && !asked) return;
  const run = async (): Promise<void> => (current ? undefined : rebuild(session, goal, inputs, changes));
  const rehearse = async (): Promise<void> => runInTree(session, await bootSteps(session, settingOf(session), goal));
  await perform({ title: 'Build', run, rehearse }, context);
}
