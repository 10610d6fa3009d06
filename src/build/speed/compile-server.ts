import { existsSync } from 'node:fs';
import { attempt } from '../../system/exec/process.js';
import { assetPath } from '../../system/files/assets.js';
import { createAtomically } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import { explain, note } from '../../system/report/context.js';
import { type JobObserver, withErlcServer } from '../erlc/server.js';
import type { Setting } from '../plan/types.js';
import type { Session } from '../tracking/session.js';
import { bootstrapCopy, workPath } from '../tracking/state.js';
import { readUses, writeUses } from '../tracking/uses.js';
import { prepareSetting } from './accelerate.js';

/** Builds the program that hands erlc's jobs to us. Without a C compiler for this machine, erlc works alone. */
async function buildErlcClient({ tree }: Session): Promise<string | undefined> {
  const source = assetPath('templates/erlc/client.c');
  const client = workPath(tree.root, `erlc-client-${digestOfFile(source).slice(0, 8)}`);
  if (existsSync(client)) return client;
  return createAtomically(client, async (partial) => {
    await attempt('cc', ['-O1', '-o', partial, source]);
    return client;
  }).catch(() => undefined);
}

/**
 * Runs `work` with a setting in which make's erlc calls are served from the cache, or by VMs that stay up.
 * Gives the cache's keys for all of those calls, if any was new.
 */
export async function withCompileServer(
  session: Session,
  work: (setting: Setting) => Promise<void>,
): Promise<string[]> {
  const { context, abilities } = session;
  const setting = await prepareSetting(session);
  const { env, cross } = setting.configuration;
  // A platform that runs what it builds may have no Unix sockets for its erlc to use.
  const usable = abilities.separable && (cross || !env.OVERRIDE_TARGET);
  const served = (client: string, socket: string): Setting => {
    const serving = { ...setting.acceleration.env, ERLC_EMULATOR: client, OTP_CROSS_ERLC_SOCKET: socket };
    return { ...setting, acceleration: { ...setting.acceleration, env: serving } };
  };
  const client = usable ? await buildErlcClient(session) : undefined;
  const { root } = session.tree;
  if (!client) {
    writeUses(root, undefined);
    await work(setting);
    return [];
  }
  let uses = readUses(root);
  const keys = new Set<string>();
  const observe: JobObserver = (top, served) => {
    if (served) keys.add(served.key);
    // An edit to what the bootstrap is built from is never repaired.
    if (top === bootstrapCopy(root)) return;
    if (served) uses?.push(...served.used);
    else uses = undefined;
  };
  const { cached, compiled, passed } = await withErlcServer(
    context,
    (socket) => work(served(client, socket)),
    observe,
  ).finally(() => writeUses(root, uses));
  if (cached + compiled > 0) note(context, `Erlang: ${cached} files from the cache, ${compiled} compiled`);
  if (passed > 0) explain(context, `Erlang: ${passed} erlc calls ran in a VM of their own`);
  return compiled > 0 ? [...keys] : [];
}
