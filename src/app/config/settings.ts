import type { BuildSettings } from './build.js';
import type { VerifySettings } from './verify.js';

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

/** The project file's `app`. */
export interface AppSettings {
  /** An OTP application's folder, or a release made by rebar3 or mix. */
  path?: string;
  /** The module whose `main/1` is the command; empty for none. */
  main?: string;
  sysConfig?: string;
  vmArgs?: string;
  /** A shell command that `ship` runs against the booted application. */
  smoke?: string;
  tool?: 'rebar3' | 'mix' | 'erlang.mk' | 'none';
  profile?: string;
  releaseName?: string;
  /** Debian's packages of C libraries that its NIFs link. */
  libraries?: string[];
  build?: BuildSettings;
  verify?: VerifySettings;
  service?: ServiceSettings;
}
