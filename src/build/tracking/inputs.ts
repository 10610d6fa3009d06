import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lacksDeterminism } from '../../otp/abilities.js';
import { relocate } from '../../system/cache/relocate.js';
import type { Inputs } from '../../system/cache/snapshot.js';
import { digestOf } from '../../system/files/digest.js';
import { statusOf } from '../../system/files/stamp.js';
import { toolchainInputs } from '../../toolchain/identity/digests.js';
import { storedValue } from '../plan/ambient.js';
import { bootstrapKind } from './bootstrap-inputs.js';
import { digestOfSources } from './inventory.js';
import { inventoryOf, requestOf, type Session } from './session.js';

// The variables that configure, make, the compilers or erlc are known to act on, beside the conf's own.
const influential: RegExp =
  /^(\w+_cv_\w+|(with|enable)_\w+|ERL(C|ANG)?_\w+|ERTS_\w+|OTP_(?!CROSS)\w+|(C|CPP|CXX|LD|AS|AR|CCAS|Y|L|GNUMAKE)FLAGS|(C|CPLUS)_INCLUDE_PATH|CPATH|(LD_)?LIBRARY_PATH|(COMPILER|LD_RUN|PKG_CONFIG\w*)_PATH|GCC_EXEC_PREFIX|CONFIG_\w+|OVERRIDE_\w+|SOURCE_DATE_EPOCH|FLAVOR|ONLY_ERTS|JAVAC?|YACC|LEX|PERL|STAGING_DIR|SDKROOT)$/;

// We set or remove these ourselves.
const overridden: RegExp = /^(ERL_TOP|ERL_FLAGS|ERLC_USE_SERVER|MAKEFLAGS|MFLAGS|OTP_(SMALL|TINY)_BUILD)$/;

const buildScript: RegExp = /(^|\/)(configure|(GNU)?[Mm]akefile)[^/]*$|\.(mk|in|ac|m4|sh)$|^make\/|\/utils\//;

/** OTP reads dozens of variables that end in FLAGS, and each release has its own, so the tree's scripts are searched. */
function namedByScripts(session: Session, names: string[]): string[] {
  if (names.length === 0) return [];
  const pattern = new RegExp(`\\b(${names.join('|')})\\b`, 'g');
  return [...inventoryOf(session).sources.keys()]
    .filter((path) => buildScript.test(path))
    .map((path) => join(session.tree.root, path))
    .flatMap((file) => (statusOf(file)?.isFile() && readFileSync(file, 'latin1').match(pattern)) || []);
}

/** The variables of our own environment that the build reads, as they may be stored. */
export function ambientVariables(session: Session): Record<string, string> {
  const all = Object.keys(process.env).filter((name) => !overridden.test(name));
  const otherFlags = all.filter((name) => /^\w+FLAGS$/.test(name) && !influential.test(name));
  const read = new Set(namedByScripts(session, otherFlags));
  const names = all.filter((name) => influential.test(name) || read.has(name));
  return Object.fromEntries(names.sort().map((name) => [name, storedValue(name, process.env[name] ?? '')]));
}

function isReadByConfigure(path: string): boolean {
  const compiledOrProse = /\.([ehyx]rl|[ch](pp)?|md|xml|tab|asn1?|mib|dia|beam|java)$/.test(path);
  return !compiledOrProse || /^(erts\/include|make)\//.test(path);
}

/** A digest of a value that is the same for trees in different places. */
function portableDigest(value: unknown, root: string): string {
  return digestOf(relocate(JSON.stringify(value), root, '$ERL_TOP'));
}

/** Whether a path in the tree could end up in a program, where restoring it elsewhere would not mend it. */
function pinsTree(words: string[], root: string): boolean {
  const harmless = (word: string): string => word.replaceAll(`-map=${root}`, '').replaceAll(`${root}/.otp-cross`, '');
  // A path of one name, such as /src, cannot be told apart from other text.
  return root.lastIndexOf('/') === 0 || words.some((word) => harmless(word).includes(root));
}

/** In a tree that can be built deterministically, only the Java archive takes its date from SOURCE_DATE_EPOCH. */
export function withoutIdleDate(session: Session, variables: Record<string, string>): Record<string, string> {
  const { SOURCE_DATE_EPOCH: date, ...others } = variables;
  const idle =
    date && requestOf(session).configuration.args.includes('--without-javac') && !lacksDeterminism(session.tree);
  return idle ? others : variables;
}

export function environmentDigest(session: Session, ambient: Record<string, string>): string {
  const { PATH: _path, ...exports } = requestOf(session).configuration.env;
  return portableDigest([exports, ambient], session.tree.root);
}

function digestOfSome(session: Session, name: string, wanted: (path: string) => boolean): Inputs {
  return { [name]: digestOfSources(inventoryOf(session).sources, wanted) };
}

export function configureInputs(session: Session): Inputs {
  const { root } = session.tree;
  const { configuration, toolchain } = requestOf(session);
  const { args, env, ambient, plans, bootstrapArgs = [] } = configuration;
  return {
    ...digestOfSome(session, 'the configure scripts and makefiles', isReadByConfigure),
    'the conf and arguments': portableDigest([args, plans?.configure], root),
    'the environment': environmentDigest(session, ambient),
    "the tree's path": pinsTree(args, root) ? root : '',
    ...(bootstrapKind(session) === 'in-tree' && {
      "the bootstrap's place": ['in the tree', ...bootstrapArgs].join(' '),
    }),
    ...toolchainInputs(toolchain, env.PATH ?? undefined, session.context),
  };
}

export const erlangSources: string = 'the Erlang sources';
export const erlangHeaders: string = 'the Erlang headers';
export const otherSources: string = 'the other sources';
export const applicationSet: string = 'the set of applications';

export function bootInputs(session: Session, bootstrap: string): Inputs {
  const { inputs } = session.state.phases.configure ?? {};
  const ambient = withoutIdleDate(session, ambientVariables(session));
  return {
    ...inputs,
    'the bootstrap': bootstrap,
    ...(requestOf(session).configuration.stripped && { 'the debug information': 'none' }),
    "make's environment": portableDigest(ambient, session.tree.root),
    ...digestOfSome(session, erlangSources, (path) => path.endsWith('.erl')),
    ...digestOfSome(session, erlangHeaders, (path) => path.endsWith('.hrl')),
    ...digestOfSome(session, otherSources, (path) => !/\.[eh]rl$/.test(path)),
  };
}
