import type { Tree } from '../../otp/tree.js';
import type { Conf } from '../conf/types.js';

interface Row {
  /** The first and last major release; an absent end is open. */
  from?: number;
  to?: number;
  reason: string;
}

export interface ProbedConf {
  conf: Conf;
  /** The probes' answers, by name. */
  answers: Record<string, string>;
}

/** A change to configure's arguments on some targets. With neither `disable` nor `ignores`, the reason is only printed. */
export interface ConfigureWorkaround extends Row {
  kind: 'configure';
  applies: (subject: ProbedConf) => boolean;
  /** Turned off with `--disable-FEATURE`, unless the user has given that option either way. */
  disable?: string;
  /** A variable that is not filled in, because configure no longer reads it. */
  ignores?: string;
}

/** What a C compiler is, given its flags. */
export interface Dialect {
  /** The major version of GCC or of clang; the other is 0. */
  gcc: number;
  clang: number;
  /** The predefined macros. */
  macros: Map<string, string>;
  /** The command and its flags. */
  words: string[];
}

/** Flags that some compilers need for some releases. */
export interface CompilerWorkaround extends Row {
  kind: 'compiler';
  /** Whether the tree has the bug, where its release number does not tell. */
  affects?: (tree: Tree) => boolean;
  applies: (dialect: Dialect) => boolean;
  flags: string[];
  /** The flags that undo these, if they come later. */
  undoneBy?: RegExp;
}

/** An edit to the source, for a bug that no flag avoids. It applies wherever the text matches. */
export interface PatchWorkaround extends Row {
  kind: 'patch';
  file: string;
  /**
   * Every match of a pattern is replaced, so it must not match the patched text. Plain text must occur once, unless
   * `everywhere` is set, and its replacement must not occur in the unpatched file.
   */
  find: RegExp | string;
  replace: string;
  everywhere?: boolean;
  /** The text that calls for the patch, where `find` only says where to put it. A file with only this is refused. */
  fault?: string;
  /** A file and a piece of its text that show that the tree has a fix of its own. */
  unless?: [file: string, text: RegExp];
  /** For MinGW alone, or for a 32-bit target with a 64-bit `time_t`, and so never for the bootstrap. */
  only?: 'mingw' | 'wide-time';
}

export type Workaround = ConfigureWorkaround | CompilerWorkaround | PatchWorkaround;
