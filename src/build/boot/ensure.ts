import { changedInputs } from '../../system/cache/misses.js';
import { type Inputs, snapshotKey } from '../../system/cache/snapshot.js';
import { note } from '../../system/report/context.js';
import { ensureConfigured } from '../configure/ensure.js';
import { bootstrapInputs, bootstrapKind, digestOfInstalled, findInstalledErl } from '../tracking/bootstrap-inputs.js';
import { applicationSet, bootInputs } from '../tracking/inputs.js';
import { requestOf, type Session, stampOfPhase } from '../tracking/session.js';
import type { Goal } from './goals.js';
import { goals } from './goals.js';

function inputsFor(session: Session, goal: Goal): Inputs {
  const kind = bootstrapKind(session);
  const installed = kind === 'installed' && digestOfInstalled(requestOf(session).bootstrap ?? '', session.context);
  const machine = kind === 'separate' || kind === 'in-tree' ? bootstrapInputs(session) : {};
  // The bootstrap's sources are among the others, which say better what has to be rebuilt.
  const bootstrap = installed || snapshotKey(kind, { ...machine, "the bootstrap's sources": '' });
  return { ...bootInputs(session, bootstrap), [applicationSet]: goal };
}

/** The inputs that differ from those of the last boot. A goal that the last one covers is no difference. */
function changesSince(before: Inputs, inputs: Inputs): string[] {
  const rank = (of: Inputs): number => goals.indexOf(of[applicationSet] as Goal);
  return changedInputs(before, inputs).filter((name) => name !== applicationSet || rank(inputs) > rank(before));
}

/** Builds the configured tree up to `goal`, doing only what has not been done. */
export async function ensureBuilt(session: Session, goal: Goal): Promise<void> {
  const { state, buildTools, context } = session;
  if (buildTools.bootstrap !== undefined) requestOf(session).bootstrap = findInstalledErl(buildTools.bootstrap);
  await ensureConfigured(session, false);
  const inputs = inputsFor(session, goal);
  const record = state.phases.boot;
  const changes = record ? changesSince(record.inputs, inputs) : [];
  if (record?.stamp && !record.failed && changes.length === 0) {
    const current = record.stamp === stampOfPhase(session, 'boot');
    if (current) note(context, 'The build is up to date.');
    if (current && !context.dryRun) return;
  }
  if (changes.length > 0) note(context, `Building again; changed: ${changes.join(', ')}`);
  await (await import('./rebuild.js')).rebuild(session, goal, inputs, changes);
}
