import type { BuildSettings } from '../config/build.js';
import type { NativeLibrary } from '../native/libraries.js';

export type ToolName = 'rebar3' | 'mix' | 'erlang.mk';

/** What `--app` names, and how it is to be built. */
export interface ProjectRequest {
  path: string;
  /** In place of the one that its files suggest. `none` is a single application, which rebar3 builds. */
  tool?: ToolName | 'none';
  profile?: string;
  releaseName?: string;
  /** Debian's packages of further C libraries that its NIFs link. */
  libraries?: string[];
  build?: BuildSettings;
  /** The module whose `main/1` is the command; empty for none. */
  main?: string;
  /** Where packages go, which is no part of a project that it lies in. */
  out?: string;
}

/** A command that runs as an escript does. It has either a module or an escript. */
export interface Program {
  name: string;
  /** It exports `main/1`. */
  module?: string;
  /** A file in the release's folder. */
  escript?: string;
  /** For the emulator, as the project gives them, and so perhaps with a cookie. */
  flags: string[];
}

/** A release that rebar3, mix or erlang.mk made. */
export interface Built {
  /** Its folder, which is only to be read. */
  release: string;
  /** The user's folder, for its licence file and the modes of its configuration files. */
  project: string;
  /** The root of the Erlang that built it. A ready release has none. */
  erlang?: string;
  libraries: NativeLibrary[];
  program?: Program;
  /** Whether we described the release, so that its node has no name unless the user's `vm.args` gives one. */
  generated?: boolean;
}
