import type { ProjectVersions } from '../../versions/supply.js';

export type ToolName = 'rebar3' | 'mix' | 'erlang.mk' | 'gleam';

/** One description, from which each format makes its system's kind of service. */
export interface ServiceSettings {
  description?: string;
  /** The Linux account; the application's name by default. */
  user?: string;
  /** Its home and working folder on Linux; `/var/lib/NAME` by default. */
  dataDir?: string;
  env?: Record<string, string>;
  restart?: 'always' | 'on-failure' | 'no';
  /** `false` installs it without starting it. */
  start?: boolean;
}

export interface VerifySettings {
  /** `null` takes the caller's value. */
  env?: Record<string, string | null>;
  network?: 'none' | 'host';
}

/** The project file's `app`. */
export interface AppSettings {
  /** An OTP application's folder, or a release made by rebar3 or mix. */
  path?: string;
  /** The module whose `main` function is the command; empty for none. */
  main?: string;
  sysConfig?: string;
  vmArgs?: string;
  /** A shell command that `ship` runs against the booted application. */
  smoke?: string;
  /** In place of the one that its files suggest. `none` is a single application, which rebar3 builds. */
  tool?: ToolName | 'none';
  profile?: string;
  releaseName?: string;
  /** Debian's packages of C libraries that its NIFs link. */
  libraries?: string[];
  /** Shell commands that run in the project's folder before its release is made, and the build's variables. */
  build?: { commands?: string[]; env?: Record<string, string> };
  /** Drops the modules of OTP, Elixir and Gleam that nothing names, and loads the rest as they are called. */
  shrink?: boolean;
  /** Modules and applications that `shrink` keeps. */
  keep?: string[];
  verify?: VerifySettings;
  service?: ServiceSettings;
}

/** What `--app` names, and how it is to be built and bundled. */
export interface ApplicationRequest extends Omit<AppSettings, 'smoke'> {
  path: string;
  /** Where packages go, which is no part of a project that it lies in. */
  out?: string;
  /** Which versions of its tools it asks for. */
  versions?: ProjectVersions;
}
