import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Package, packageOf } from '../../otp/packaged.js';
import { findProgram } from '../../system/exec/tools.js';
import { walk } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import type { Inputs } from '../../system/tasks/fingerprint.js';
import { systemNamed } from '../../target/systems.js';
import { separateBootstrapArguments } from '../plan/configure.js';
import { type Inventory, sourcesWhere } from './inventory.js';
import { inventoryOf, requestOf, type Session } from './session.js';

// No bootstrap builds these applications, though it copies their headers and erts configures their makefiles.
const outsideBootstrap: RegExp = new RegExp(
  `^lib/(${[
    'common_test|crypto|debugger|dialyzer|diameter|edoc|eldap|erl_docgen|et|eunit|ftp|inets|megaco|mnesia',
    'observer|odbc|os_mon|reltool|runtime_tools|ssh|ssl|tftp|tools|xmerl',
  ].join('|')})/(?!include(/|$)|vsn\\.mk$|.*\\.in$)`,
);

export function isNeeded(path: string): boolean {
  return !outsideBootstrap.test(path);
}

/** Up to this many modules take less time under QEMU than compiling an emulator for this machine does. */
const fewModules: number = 30;

/** Whether a tree has a release tarball's beams, and make will keep all but a few. */
function hasCurrentBeams({ listing, sources, prebuilt }: Inventory): boolean {
  if (!prebuilt.has('lib/compiler/ebin/compile.beam')) return false;
  const timeOf = (path: string): number => listing.get(path)?.mtimeMs ?? Number.POSITIVE_INFINITY;
  const beamOf = (path: string): string => `${path.split('/', 2).join('/')}/ebin/${basename(path, '.erl')}.beam`;
  const stale = sourcesWhere(sources, (path) => path.endsWith('.erl') && timeOf(path) > timeOf(beamOf(path)));
  return stale.length <= fewModules;
}

/**
 * Where a build's Erlang comes from. `prebuilt` is a release tarball's beams on the target's own emulator. `separate` is
 * built for this machine in a copy of the tree, and `in-tree` is otp_build's way.
 */
export function bootstrapKind(session: Session): 'none' | 'installed' | 'in-tree' | 'separate' | 'prebuilt' {
  const { configuration, bootstrap } = requestOf(session);
  const { cross, plans, target, forTools } = configuration;
  if (!cross || plans) return 'none';
  if (bootstrap) return 'installed';
  if (!session.abilities.separable) return 'in-tree';
  const mayRunHere = systemNamed(target).tested && !forTools && session.context.cache.reuse;
  return mayRunHere && hasCurrentBeams(inventoryOf(session)) ? 'prebuilt' : 'separate';
}

/** Whether the tree is a tarball in which no application's source is newer than any of its products, but for our patches. */
export function isUnedited(session: Session): boolean {
  if (bootstrapKind(session) !== 'prebuilt') return false;
  const { listing, sources, prebuilt, strays } = inventoryOf(session);
  const timesOf = (paths: Iterable<string>): number[] =>
    [...paths]
      .filter((path) => path.startsWith('lib/') && listing.get(path)?.kind !== 'folder' && !session.state.patched[path])
      .map((path) => listing.get(path)?.mtimeMs ?? 0);
  const firstProduct = Math.min(...timesOf(prebuilt.keys()));
  return strays.length === 0 && timesOf(sources.keys()).every((time) => time <= firstProduct);
}

/** The sources as they were before any patch for the target. */
function unpatchedSources(session: Session): Map<string, string> {
  const sources = new Map(inventoryOf(session).sources);
  for (const [path, [before, after]] of Object.entries(session.state.patched)) {
    if (sources.get(path) === after) sources.set(path, before);
  }
  return sources;
}

/** The Debian package whose emulator the bootstrap can take. `--no-cache` builds everything from source. */
export function usablePackage(session: Session): Package | undefined {
  const { tree, abilities, context } = session;
  const usable = context.cache.reuse && abilities.bootstrapGoals.length > 0;
  return usable ? packageOf(tree.root, unpatchedSources(session)) : undefined;
}

// The bootstrap has these applications already compiled.
export const precompiled: RegExp = /^lib\/(kernel|stdlib|compiler)\/src\/[^/]+\.erl$/;

export function affectsBootstrap(path: string): boolean {
  return isNeeded(path) && !precompiled.test(path);
}

/**
 * C code of the emulator that leaves the compiler's output as it is. The rest gives it its arithmetic, its hashes, the
 * order of its maps and the bytes of its literals.
 */
export function onlyRunsCompiler(path: string): boolean {
  const shapesOutput = /\/(big|erl_arith|erl_math|erl_bits|erl_map|erl_md5|erl_term_hashing|utils|external)\.[ch]$/;
  return /^erts\/emulator\/((beam|sys|drivers|nifs)\/.+|[^/]+)\.[ch](pp)?$/.test(path) && !shapesOutput.test(path);
}

/** What the bootstrap depends on outside the tree. */
export function bootstrapTools(session: Session): Inputs {
  const { configuration, bootstrap } = requestOf(session);
  if (!configuration.cross || configuration.plans) return {};
  if (bootstrap) {
    const folder = join(dirname(bootstrap), '../lib');
    const files = walk(folder, ({ path }) => /^[^/]+(\/(ebin|include)(\/|$)|$)/.test(path)).map(({ path }) => path);
    return { 'the installed Erlang': { folder, files }, "the installed Erlang's path": { value: bootstrap } };
  }
  return {
    "the bootstrap's flags": {
      value: [configuration.build, separateBootstrapArguments(session.abilities, configuration)],
    },
    "the build machine's compiler": { tools: ['gcc', 'g++', 'ldd'] },
  };
}

/**
 * The bootstrap is built from a copy of just these files, so nothing else can affect it. `edited` has earlier digests to
 * use in place of the present ones.
 */
export function bootstrapInputs(session: Session, edited: Record<string, string> = {}): Inputs {
  const sources = sourcesWhere(unpatchedSources(session), affectsBootstrap);
  const files = [...inventoryOf(session).prebuilt.keys()].filter((path) => isNeeded(path) && path.endsWith('.beam'));
  return {
    "the bootstrap's sources": { digests: sources.map(([path, digest]) => [path, edited[path] ?? digest]) },
    "the tarball's beams": { folder: session.tree.root, files },
    ...bootstrapTools(session),
  };
}

/** The `erl` that `--bootstrap` names: itself, its folder, or the top of an installation. */
export function findInstalledErl(path: string): string {
  const erl = [join(path, 'bin/erl'), join(path, 'erl'), path].map((each) => findProgram(each)).find(Boolean);
  if (erl) return realpathSync(erl);
  throw new InputError(`--bootstrap: there is no erl in ${path}`, {
    hint: 'give the top folder of an installed Erlang, such as /usr/lib/erlang',
  });
}
