// What boot asks of a tree before it decides anything, kept with the stamps of the tree's files. While those hold, the
// answers do, and the tree need not be listed or compared with the state.

import { rmSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readVersioned } from '../../otp/managed.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { digestOf } from '../../system/files/digest.js';
import { stampOf } from '../../system/files/stamp.js';
import { isUnchanged, type Watch, watchPaths } from '../../system/files/watch.js';
import { stampOfOutputs } from './inventory.js';
import { inventoryOf, type Session } from './session.js';
import { type Phase, type State, workPath } from './state.js';

interface Kept {
  key: string;
  facts: Record<string, string>;
  watch: Watch;
}

/** All that a fact may depend on beside the tree's files: these parts of the state, and our own code. */
function keyOf({ outputs, inherited, patched, edited }: State): string {
  const code = stampOf(statSync(fileURLToPath(import.meta.url)));
  return digestOf(JSON.stringify([outputs, inherited, patched, edited, code]));
}

/** The fact of that name, if it is known, and otherwise what `find` makes of the tree's inventory. */
export function factOf({ facts }: Session, name: string, find: () => string): string {
  const fact = facts?.[name] ?? find();
  if (facts) facts[name] = fact;
  return fact;
}

/** Changes when any of a phase's outputs is touched or removed. */
export function stampOfPhase(session: Session, phase: Phase): string {
  return factOf(session, `${phase} stamp`, () => stampOfOutputs(inventoryOf(session).listing, session.state, phase));
}

/** Something that another build left in the tree, or an empty text. */
export function firstStray(session: Session): string {
  return factOf(session, 'stray', () => inventoryOf(session).strays[0] ?? '');
}

/** Gives the session the facts that were kept, if the tree is as it was. */
export function recallFacts(session: Session): void {
  const { tree, state, context } = session;
  const file = workPath(tree.root, 'facts.json');
  const { key, facts, watch } = readVersioned<Kept>(file);
  if (key === undefined) return;
  if (key === keyOf(state) && watch && isUnchanged(tree.root, watch)) session.facts = facts;
  else if (!context.dryRun) rmSync(file, { force: true });
}

/** Keeps the facts that `ask` uses, for the next command. */
export function keepFacts(session: Session, ask: (session: Session) => void): void {
  const { tree, state, context } = session;
  if (context.dryRun || session.facts) return;
  const { listing, since } = inventoryOf(session);
  const watch = watchPaths(tree.root, ['.', ...listing.keys()], since);
  if (!watch) return;
  const facts: Kept['facts'] = {};
  ask({ ...session, facts });
  const kept: Kept = { key: keyOf(state), facts, watch };
  writeAtomically(workPath(tree.root, 'facts.json'), JSON.stringify({ format: 1, ...kept }));
}
