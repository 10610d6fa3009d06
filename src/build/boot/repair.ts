import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { digestOf } from '../../system/files/digest.js';
import { emulatorObject } from '../plan/boot.js';
import { affectsBootstrap, onlyRunsCompiler } from '../tracking/bootstrap-inputs.js';
import { digestOfSources, outputsOf } from '../tracking/inventory.js';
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

const makefile: RegExp = /\/Makefile(\.in)?$|\.mk(\.in)?$/;

/** `io.c` is not a word of `stdio.c`. */
function hasWord(content: Buffer, word: string): boolean {
  for (let at = content.indexOf(word); at >= 0; at = content.indexOf(word, at + 1)) {
    if (!/\w/.test(content.toString('latin1', Math.max(0, at - 1), at))) return true;
  }
  return false;
}

/** Whether another file includes one of these C files, or a makefile names one and so may copy it or generate code from it. */
function mentionedElsewhere(session: Session, paths: string[]): boolean {
  const { tree, context } = session;
  const { sources } = inventoryOf(session);
  const names = paths.map((path) => basename(path));
  const mentionsOne = (path: string): boolean => {
    const content = readFileSync(join(tree.root, path));
    const texts = makefile.test(path) ? names : names.flatMap((name) => [`${name}"`, `${name}>`]);
    return texts.some((text) => hasWord(content, text));
  };
  if (paths.some(mentionsOne)) return true;

  // The same file is mostly edited again, and then the others need no second reading.
  const isOther = (path: string): boolean =>
    (makefile.test(path) || /\.([ch](pp)?|tab)$/.test(path)) && !paths.includes(path);
  const key = `mentions-${digestOf(JSON.stringify([names, digestOfSources(sources, isOther)]))}`;
  const known = readEntry<{ mentioned: boolean }>(context.cache, 'digests', key);
  if (known) return known.mentioned;
  const mentioned = [...sources.keys()].some((path) => isOther(path) && mentionsOne(path));
  writeEntry(context.cache, 'digests', key, { mentioned });
  return mentioned;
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
  const c = edited.filter((path) => path.endsWith('.c'));
  if (c.length > 0 && mentionedElsewhere(session, c)) return undefined;
  const applications = edited.flatMap((path) => /^lib\/([^/]+)/.exec(path)?.[1] ?? []);
  return {
    stale: [...new Set([...stale.flat(), ...(earlier?.stale ?? [])])],
    applications: [...new Set([...applications, ...(earlier?.applications ?? [])])],
  };
}
