import { basename } from 'node:path';
import { readSource } from '../../otp/tree.js';
import { emulatorObject } from '../plan/boot.js';
import { affectsBootstrap, onlyRunsCompiler, precompiled } from '../tracking/bootstrap-inputs.js';
import { outputsOf, sourcesWhere } from '../tracking/inventory.js';
import { mentionsOf } from '../tracking/mentions.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import type { Repair } from '../tracking/state.js';
import { readUses } from '../tracking/uses.js';

/** We did not see a tarball's beams compiled, so any module beside a parse transform may have had a part in that. */
function mayHaveShapedPrebuilt(session: Session, application: string): boolean {
  const { sources, prebuilt } = inventoryOf(session);
  const isModule = (path: string): boolean => path.startsWith(application) && path.endsWith('.erl');
  const modules = prebuilt.size === 0 ? [] : sourcesWhere(sources, (path) => isModule(path) && !precompiled.test(path));
  return modules.some(([path]) => /^parse_transform\(/m.test(readSource(session.tree, path) ?? ''));
}

/** A module's beam, if nothing else was compiled with the help of that module. */
function beamsOf(session: Session, path: string, built: string[], uses: string[] | undefined): string[] {
  const [, application, module] = /^(lib\/[^/]+\/).*?([^/]+)\.erl$/.exec(path) ?? [];
  if (!application || affectsBootstrap(path) || !uses || uses.includes(path)) return [];
  const beams = built.filter((output) => output.startsWith(application) && output.endsWith(`/${module}.beam`));
  return beams.some((beam) => uses.includes(beam)) || mayHaveShapedPrebuilt(session, application) ? [] : beams;
}

function objectsOf(path: string, built: string[]): string[] {
  if (!onlyRunsCompiler(path) || !path.endsWith('.c')) return [];
  const name = `/${basename(path, '.c')}.o`;
  return built.filter((output) => output.endsWith(name) && emulatorObject.test(output));
}

/** Gives nothing unless each edit is known to reach only its own beam or object. */
export async function repairFor(session: Session, edited: string[], earlier?: Repair): Promise<Repair | undefined> {
  const { tree, state, abilities } = session;
  const { cross, plans } = requestOf(session).configuration;
  const { sources, prebuilt } = inventoryOf(session);
  if (!cross || plans || !abilities.separable || (edited.length === 0 && !earlier)) return undefined;
  // `emulator` makes no bootstrap from a tarball.
  const beams = state.phases.boot?.goal === 'emulator' ? [] : prebuilt.keys();
  const [built, uses] = [[...outputsOf(state, 'boot'), ...beams, ...(earlier?.stale ?? [])], readUses(tree.root)];
  const stale = edited.map((path) => [...beamsOf(session, path, built, uses), ...objectsOf(path, built)]);
  if (stale.some((each) => each.length === 0) || !edited.every((path) => sources.has(path))) return undefined;
  const c = edited.filter((path) => path.endsWith('.c')).map((path) => basename(path));
  const mentioned = c.length > 0 ? (await mentionsOf(session)).cFiles : undefined;
  // A name such as a-b.c is not looked for.
  if (c.some((name) => !/^\w+\.c$/.test(name) || mentioned?.has(name))) return undefined;
  const applications = edited.flatMap((path) => /^lib\/([^/]+)/.exec(path)?.[1] ?? []);
  return {
    stale: [...new Set([...stale.flat(), ...(earlier?.stale ?? [])])],
    applications: [...new Set([...applications, ...(earlier?.applications ?? [])])],
  };
}
