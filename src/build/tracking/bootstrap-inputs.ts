import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOfFiles } from '../../system/cache/folders.js';
import type { Inputs } from '../../system/cache/snapshot.js';
import { findProgram } from '../../system/exec/tools.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { digestOfPrograms } from '../../toolchain/identity/digests.js';
import { separateBootstrapArguments } from '../plan/configure.js';
import { digestOfSources } from './inventory.js';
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

/** Where a build's Erlang for the build machine comes from. */
export function bootstrapKind(session: Session): 'none' | 'installed' | 'in-tree' | 'separate' {
  const { configuration, bootstrap } = requestOf(session);
  if (!configuration.cross || configuration.plans) return 'none';
  return bootstrap ? 'installed' : session.abilities.separable ? 'separate' : 'in-tree';
}

/** The sources as they were before any patch for the target. */
export function unpatchedSources(session: Session): Map<string, string> {
  const sources = new Map(inventoryOf(session).sources);
  for (const [path, [before, after]] of Object.entries(session.state.patched)) {
    if (sources.get(path) === after) sources.set(path, before);
  }
  return sources;
}

// The bootstrap has these applications already compiled.
const precompiled: RegExp = /^lib\/(kernel|stdlib|compiler)\/src\/[^/]+\.erl$/;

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

/** The keys of the bootstraps that serve a tree: its own, and the one from before its emulator was edited. */
export function bootstrapKeys(session: Session): Inputs[] {
  const { edited = {} } = session.state;
  const unedited = new Map([...unpatchedSources(session)].map(([path, digest]) => [path, edited[path] ?? digest]));
  const own = bootstrapInputs(session);
  return [own, { ...own, "the bootstrap's sources": digestOfSources(unedited, affectsBootstrap) }];
}

/** The bootstrap is built from a copy of just these sources, so nothing else can affect it. */
export function bootstrapInputs(session: Session): Inputs {
  const sources = digestOfSources(unpatchedSources(session), affectsBootstrap);
  const { configuration } = requestOf(session);
  return {
    "the bootstrap's sources": sources,
    "the bootstrap's flags": separateBootstrapArguments(session.abilities, configuration).join(' '),
    'the build machine': `${configuration.build} ${digestOfPrograms(['gcc', 'g++', 'ldd'], undefined, session.context)}`,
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

export function digestOfInstalled(erl: string, context: Context): string {
  const lib = join(dirname(erl), '../lib');
  const files = walk(lib, ({ path }) => /^[^/]+(\/(ebin|include)(\/|$)|$)/.test(path)).map(({ path }) => path);
  return `${erl} ${digestOfFiles(lib, files, context)}`;
}
