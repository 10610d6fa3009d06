import type { Tree } from '../../otp/tree.js';
import { configureTests } from './accepted.js';
import { optionValue, splitWords } from './arguments.js';
import { compilerOf, findTool } from './compiler.js';
import type { Conf } from './types.js';

/** How OTP's makefiles link a NIF: `COMMAND OBJECTS LIBRARIES`. */
export interface NifLinker {
  command: string[];
  libraries: string[];
  /** The variables that the command is made of, the program's first. */
  variables: string[];
  /** The releases that link so, where others do not and there is no tree to tell which is meant. */
  releases?: string;
}

/** Their flags are their own linkers', or name the emulator, which is not built yet. */
const ownWays: RegExp = /apple|darwin|solaris|sysv4|aix|os400|osf/;
/** Where every release links with the compiler. */
const compilerLinks: RegExp = /linux|freebsd|openbsd/;

function defaultLinker(conf: Conf, system: string, current: boolean): NifLinker {
  const { LD, LDFLAGS, LIBS } = conf.variables;
  const { cc } = compilerOf(conf);
  const libraries = splitWords(LIBS);
  const widths = ['m32', 'm64'].filter((name) => optionValue(conf, `enable-${name}-build`) === 'yes');
  const shared = [...widths.map((name) => `-${name}`), '-shared', ...(/linux/.test(system) ? ['-Wl,-Bsymbolic'] : [])];
  if (current) {
    return { command: [...cc, ...splitWords(LDFLAGS), ...shared], libraries, variables: ['CC', 'LDFLAGS', 'LIBS'] };
  }
  if (compilerLinks.test(system)) return { command: [...cc, ...shared], libraries, variables: ['CC', 'LIBS'] };
  const found = findTool(conf, `${conf.host}-ld`) ? `${conf.host}-ld` : 'ld';
  const command = [...(LD ? splitWords(`${LD} ${LDFLAGS ?? ''}`) : [found]), '-shared'];
  return { command, libraries, variables: ['LD', 'LDFLAGS', 'LIBS'] };
}

/** What configure's ERL_DED makes of a conf. Without a tree there may be two ways, and for some systems none to try. */
export function nifLinkers(conf: Conf, tree: Tree | undefined): NifLinker[] {
  const { DED_LD, DED_LDFLAGS = '' } = conf.variables;
  if (DED_LD !== undefined) {
    const command = splitWords(`${DED_LD} ${DED_LDFLAGS}`);
    return command.includes('-bundle_loader') ? [] : [{ command, libraries: [], variables: ['DED_LD', 'DED_LDFLAGS'] }];
  }
  const system = conf.host ?? process.platform;
  if (ownWays.test(system)) return [];
  // Newer releases put the compiler in the place of LD, and so give LDFLAGS to every NIF.
  if (tree !== undefined) return [defaultLinker(conf, system, configureTests(tree, 'setting LD to'))];
  const [newer, older] = [defaultLinker(conf, system, true), defaultLinker(conf, system, false)];
  if (newer.command.join(' ') === older.command.join(' ')) return [newer];
  return [
    { ...newer, releases: 'OTP 28 and later' },
    { ...older, releases: 'OTP 27 and older' },
  ];
}
