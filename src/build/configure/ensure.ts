import { join } from 'node:path';
import { disabledApplications } from '../../otp/disabled.js';
import { changedInputs } from '../../system/cache/misses.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { currentSurvey } from '../../toolchain/identity/survey.js';
import { configureInputs } from '../tracking/inputs.js';
import { outputsOf } from '../tracking/inventory.js';
import { inventoryOf, requestOf, type Session, save } from '../tracking/session.js';
import type { PhaseRecord } from '../tracking/state.js';

function lacksMakefile(session: Session): boolean {
  const { listing } = inventoryOf(session);
  return outputsOf(session.state, 'configure').some((path) => path.endsWith('Makefile') && !listing.has(path));
}

export async function updateSurvey(session: Session): Promise<void> {
  const request = requestOf(session);
  request.toolchain = await currentSurvey(request.conf, request.toolchain);
}

/** What has changed since the tree was configured. */
async function staleness(session: Session, record: PhaseRecord): Promise<string[]> {
  const { state, tree } = session;
  if (record.failed) return ['a file, while configure ran'];
  if (state.root !== tree.root) return ["the tree's path"];
  if (lacksMakefile(session)) return ["configure's results"];
  const whole = configureInputs(session);
  if (record.whole && changedInputs(record.whole, whole).length === 0) return [];
  const narrowed = changedInputs(record.inputs, (await import('../tracking/narrowed.js')).narrowInputs(session, whole));
  if (narrowed.length > 0) return narrowed;
  record.whole = whole;
  save(session);
  return [];
}

/** Configures the tree for its request, unless it already is. */
export async function ensureConfigured(session: Session, asked: boolean): Promise<void> {
  if (session.configured) return;
  const { tree, context } = session;
  const request = requestOf(session);
  if (!asked) await updateSurvey(session);
  const record = session.state.phases.configure;
  const changes = record?.stamp === undefined ? undefined : await staleness(session, record);
  if (!asked && !changes) {
    throw new InputError(`the last configure of ${tree.root} did not finish`, {
      hint: 'run `otp-cross configure` again',
    });
  }
  if (changes?.length) note(context, `Configuring again; changed: ${changes.join(', ')}`);
  if (asked && changes?.length === 0) note(context, 'The tree is already configured in this way.');
  if (changes?.length !== 0 || (asked && context.dryRun)) await (await import('./reconfigure.js')).reconfigure(session);
  session.configured = true;
  if (context.dryRun) return;

  const skipped = disabledApplications(tree).filter(({ name }) => request.required.includes(name));
  if (skipped.length > 0) {
    const reasons = skipped.map(({ name, reason }) => `${name} (${reason})`).join(', ');
    throw new InputError(`configure left out what was asked for: ${reasons}`, {
      hint: `see ${join(tree.root, 'lib', skipped[0]?.name ?? '', 'config.log')}, or pass --without-${skipped[0]?.name}`,
    });
  }
}
