import { disabledApplications } from '../../otp/disabled.js';
import { note } from '../../system/report/context.js';
import type { Session } from '../tracking/session.js';
import { save } from '../tracking/session.js';
import { ensureConfigured } from './ensure.js';
import type { ConfRequest } from './request.js';

/** What only configure needs is loaded here, so that a boot with nothing to do stays short. */
export async function configureTree(session: Session, asked: ConfRequest): Promise<void> {
  const { context } = session;
  const [{ generateScripts }, { prepareRequest }, { patchTree }] = await Promise.all([
    import('./autoconf.js'),
    import('./request.js'),
    import('../../toolchain/workarounds/patch.js'),
  ]);
  const request = await prepareRequest(session, asked);
  await generateScripts(session, false);
  // Unlike a platform's patches, these count among the bootstrap's sources.
  if (await patchTree(session.tree, context)) session.inventory = undefined;
  session.state.request = request;
  save(session);
  await ensureConfigured(session, true);
  if (context.dryRun) return;
  for (const { name, reason } of disabledApplications(session.tree)) note(context, `Disabled: ${name}: ${reason}`);
}
