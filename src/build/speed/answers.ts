import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { systemNamed } from '../../target/systems.js';
import { answerBasics } from '../../toolchain/probes/basics.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';

/** What the configure scripts of a cross build need not find out one test at a time. */
export async function answersFor(session: Session): Promise<Record<string, string>> {
  const { reuse } = session.context.cache;
  const { conf, configuration } = requestOf(session);
  const { cross, plans, target, env, ambient } = configuration;
  if (!reuse || !cross || plans || !systemNamed(target).tested) return {};
  // A site file may hold answers that yield to the environment.
  if (env.CONFIG_SITE ?? ambient.CONFIG_SITE) return {};
  const scripts = [...inventoryOf(session).sources.keys()].filter((path) => basename(path) === 'configure');
  const texts = scripts.map((path) => readFileSync(join(session.tree.root, path), 'latin1'));
  return answerBasics(conf, texts);
}
