import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { affectsBootstrap, onlyRunsCompiler } from '../tracking/bootstrap-inputs.js';
import { outputsOf } from '../tracking/inventory.js';
import type { Session } from '../tracking/session.js';
import { inventoryOf, requestOf } from '../tracking/session.js';
import type { Repair } from '../tracking/state.js';
import { readUses } from '../tracking/uses.js';

/** A module's beam, if nothing else was compiled with the help of that module. */
function beamsOf(path: string, outputs: string[], uses: string[] | undefined): string[] {
  const [, application, module] = /^(lib\/[^/]+\/).*?([^/]+)\.erl$/.exec(path) ?? [];
  if (!application || affectsBootstrap(path) || !uses || uses.includes(path)) return [];
  const beams = outputs.filter((output) => output.startsWith(application) && output.endsWith(`/${module}.beam`));
  return beams.some((beam) => uses.includes(beam)) ? [] : beams;
}

/** Those of the C files that another includes, or that a makefile names and so may generate code from. */
function mentionedElsewhere(session: Session, paths: string[]): boolean {
  const names = paths.map((path) => basename(path));
  return [...inventoryOf(session).sources.keys()].some((path) => {
    const isMakefile = /\/Makefile(\.in)?$|\.mk(\.in)?$/.test(path);
    if (!path.startsWith('erts/') || !(isMakefile || /\.([ch](pp)?|tab)$/.test(path))) return false;
    const content = readFileSync(join(session.tree.root, path));
    return names.some((name) =>
      (isMakefile ? [name] : [`${name}"`, `${name}>`]).some((text) => content.includes(text)),
    );
  });
}

function objectsOf(path: string, outputs: string[]): string[] {
  if (!onlyRunsCompiler(path) || !path.endsWith('.c')) return [];
  return outputs.filter(
    (output) => output.startsWith('erts/emulator/') && output.endsWith(`/${basename(path, '.c')}.o`),
  );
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
  const c = edited.filter((path) => path.endsWith('.c'));
  if (c.length > 0 && mentionedElsewhere(session, c)) return undefined;
  const applications = edited.flatMap((path) => /^lib\/([^/]+)/.exec(path)?.[1] ?? []);
  return {
    stale: [...new Set([...stale.flat(), ...(earlier?.stale ?? [])])],
    applications: [...new Set([...applications, ...(earlier?.applications ?? [])])],
    emulator: c.length > 0 || earlier?.emulator === true,
  };
}
