import { basename } from 'node:path';
import { emulatorObject } from '../plan/boot.js';
import { affectsBootstrap, onlyRunsCompiler } from '../tracking/bootstrap-inputs.js';
import { outputsOf } from '../tracking/inventory.js';
import type { Session } from '../tracking/session.js';
import { inventoryOf, requestOf } from '../tracking/session.js';
import type { Repair } from '../tracking/state.js';
import { readUses } from '../tracking/uses.js';
import { mentionedCFiles } from './mentions.js';

/** A module's beam, if nothing else was compiled with the help of that module. */
function beamsOf(path: string, outputs: string[], uses: string[] | undefined): string[] {
  const [, application, module] = /^(lib\/[^/]+\/).*?([^/]+)\.erl$/.exec(path) ?? [];
  if (!application || affectsBootstrap(path) || !uses || uses.includes(path)) return [];
  const beams = outputs.filter((output) => output.startsWith(application) && output.endsWith(`/${module}.beam`));
  return beams.some((beam) => uses.includes(beam)) ? [] : beams;
}

function objectsOf(path: string, outputs: string[]): string[] {
  if (!onlyRunsCompiler(path) || !path.endsWith('.c')) return [];
  const name = `/${basename(path, '.c')}.o`;
  return outputs.filter((output) => output.endsWith(name) && emulatorObject.test(output));
}

/** Gives nothing unless each edit is known to reach only its own beam or object. */
export function repairFor(session: Session, edited: string[], earlier?: Repair): Repair | undefined {
  const { tree, state, abilities } = session;
  const { cross, plans } = requestOf(session).configuration;
  const { sources } = inventoryOf(session);
  if (!cross || plans || !abilities.separable || (edited.length === 0 && !earlier)) return undefined;
  const [outputs, uses] = [[...outputsOf(state, 'boot'), ...(earlier?.stale ?? [])], readUses(tree.root)];
  const stale = edited.map((path) => [...beamsOf(path, outputs, uses), ...objectsOf(path, outputs)]);
  if (stale.some((each) => each.length === 0) || !edited.every((path) => sources.has(path))) return undefined;
  const c = edited.filter((path) => path.endsWith('.c')).map((path) => basename(path));
  const mentioned = c.length > 0 ? mentionedCFiles(session) : undefined;
  // A name such as a-b.c is not looked for.
  if (c.some((name) => !/^\w+\.c$/.test(name) || mentioned?.has(name))) return undefined;
  const applications = edited.flatMap((path) => /^lib\/([^/]+)/.exec(path)?.[1] ?? []);
  return {
    stale: [...new Set([...stale.flat(), ...(earlier?.stale ?? [])])],
    applications: [...new Set([...applications, ...(earlier?.applications ?? [])])],
  };
}
