import type { Term } from '../../readers/terms/types.js';

/** An application as a `.rel` file lists it. */
export interface ListedApplication {
  name: string;
  version: string;
  /** What follows the version there, such as a start type. */
  options: Term[];
}

/** A release as its tool made it. */
export interface Source {
  /** Whose start script it has. relx's short one only starts the node, and counts as none. */
  tool: 'relx' | 'mix' | 'none';
  language: 'erlang' | 'elixir';
  folder: string;
  name: string;
  version: string;
  ertsVersion: string;
  /** The boot file that starts its applications, without the suffix. */
  boot: string;
  description?: string;
  license?: string;
  licenseFile?: string;
  applications: ListedApplication[];
  /** Those of them that are not part of OTP. */
  own: ListedApplication[];
  sysConfig?: string;
  vmArgs?: string;
}
