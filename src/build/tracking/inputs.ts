import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { lacksDeterminism } from '../../otp/abilities.js';
import { relocate } from '../../system/cache/relocate.js';
import { assetPath } from '../../system/files/assets.js';
import { isWithin } from '../../system/files/paths.js';
import { statusOf } from '../../system/files/stamp.js';
import { type Input, type Inputs, keyOf } from '../../system/tasks/fingerprint.js';
import { toolchainInputs } from '../../toolchain/identity/inputs.js';
import { storedValue } from '../plan/ambient.js';
import { bootstrapKind, bootstrapTools } from './bootstrap-inputs.js';
import { sourcesWhere } from './inventory.js';
import { mentionsOf } from './mentions.js';
import { inventoryOf, requestOf, type Session } from './session.js';
import { workPath } from './state.js';

// The variables that configure, make, the compilers or erlc are known to act on, beside the conf's own.
const influential: RegExp =
  /^(\w+_cv_\w+|(with|enable)_\w+|ERL(C|ANG)?_\w+|ERTS_\w+|OTP_(?!CROSS|GITHUB_URL)\w+|(C|CPP|CXX|LD|AS|AR|CCAS|Y|L|GNUMAKE)FLAGS|(C|CPLUS)_INCLUDE_PATH|CPATH|(LD_)?LIBRARY_PATH|(COMPILER|LD_RUN|PKG_CONFIG\w*)_PATH|GCC_EXEC_PREFIX|CONFIG_\w+|OVERRIDE_\w+|SOURCE_DATE_EPOCH|FLAVOR|ONLY_ERTS|JAVAC?|YACC|LEX|PERL|STAGING_DIR|SDKROOT)$/;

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

/** Whether some tree's build may read a variable. */
export function mayBeRead(name: string): boolean {
  return influential.test(name) || name.endsWith('FLAGS');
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

/** A value that is the same for trees in different places. */
function portable(value: unknown, root: string): string {
  return relocate(JSON.stringify(value), root, '$ERL_TOP');
}

/** Whether a path in the tree could end up in a program, where restoring it elsewhere would not mend it. */
function pinsTree(words: string[], root: string): boolean {
  const harmless = (word: string): string => word.replaceAll(`-map=${root}`, '').replaceAll(`${root}/.otp-cross`, '');
  // A path of one name, such as /src, cannot be told apart from other text.
  return root.lastIndexOf('/') === 0 || words.some((word) => harmless(word).includes(root));
}

/** In a tree that can be built deterministically, only the Java archive takes its date from SOURCE_DATE_EPOCH. */
function withoutIdleDate(session: Session, variables: Record<string, string>): Record<string, string> {
  const { SOURCE_DATE_EPOCH: date, ...others } = variables;
  const idle =
    date && requestOf(session).configuration.args.includes('--without-javac') && !lacksDeterminism(session.tree);
  return idle ? others : variables;
}

function variablesInput({ tree }: Session, variables: Record<string, string | null>): Input {
  return {
    variables: Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, portable(value, tree.root)])),
  };
}

function sourcesInput(session: Session, wanted: (path: string) => boolean): Input {
  return { digests: sourcesWhere(inventoryOf(session).sources, wanted) };
}

export async function configureInputs(session: Session): Promise<Inputs> {
  const { root } = session.tree;
  const { configuration, toolchain } = requestOf(session);
  const { args, env, ambient, cross, plans, bootstrapArgs = [] } = configuration;
  const { PATH: path, ...exports } = env;
  // A native build asks programs such as wx-config where to look, so any of the machine's files may count.
  const mentions = cross && !plans ? await mentionsOf(session) : undefined;
  // A platform's wrappers are in the tree, and must count the same wherever that is.
  const own = toolchain.others.filter((each) => isWithin(workPath(root), each) && statusOf(each)?.isDirectory());
  const others = toolchain.others.filter((each) => !own.includes(each));
  return {
    ...Object.fromEntries(own.map((folder) => [`the files in ${relative(root, folder)}`, { folder }])),
    'the configure scripts and makefiles': sourcesInput(session, isReadByConfigure),
    'the conf and arguments': { value: portable([args, plans?.configure], root) },
    "the conf's exports": variablesInput(session, exports),
    'the environment': variablesInput(session, mentions ? withoutIdleDate(session, ambient) : ambient),
    "the tree's path": { value: pinsTree(args, root) && root },
    "the bootstrap's place": { value: bootstrapKind(session) === 'in-tree' && bootstrapArgs },
    ...(await toolchainInputs({ ...toolchain, others }, path ?? undefined, mentions, session.context)),
  };
}

export const erlangSources: string = 'the Erlang sources';
export const erlangHeaders: string = 'the Erlang headers';
export const otherSources: string = 'the other sources';

export function bootInputs(session: Session): Inputs {
  const { stripped, forTools, linkFlags } = requestOf(session).configuration;
  return {
    'the configuration': { value: [keyOf(session.state.phases.configure?.inputs ?? {}), forTools, linkFlags] },
    ...bootstrapTools(session),
    "otp-cross's rules for make": { folder: assetPath('templates', 'make') },
    "otp-cross's compile server": { folder: assetPath('templates', 'erlc') },
    'the debug information': { value: !stripped },
    "make's environment": variablesInput(session, withoutIdleDate(session, ambientVariables(session))),
    "the tarball's prebuilt files": { digests: inventoryOf(session).prebuilt },
    [erlangSources]: sourcesInput(session, (path) => path.endsWith('.erl')),
    [erlangHeaders]: sourcesInput(session, (path) => path.endsWith('.hrl')),
    [otherSources]: sourcesInput(session, (path) => !/\.[eh]rl$/.test(path)),
  };
}
