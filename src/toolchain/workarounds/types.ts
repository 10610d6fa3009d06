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
  /** Every match is replaced. It must not match the patched text. */
  find: RegExp;
  replace: string;
  /** A file and a piece of its text that show that the tree has a fix of its own. */
  unless?: [file: string, text: RegExp];
  /** Only for a 32-bit target with a 64-bit `time_t`, and so never for the bootstrap. */
  onlyForWideTime?: true;
}

export type Workaround = ConfigureWorkaround | CompilerWorkaround | PatchWorkaround;
