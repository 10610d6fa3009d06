import type { Term } from '../../readers/terms/types.js';

/** One of the user's own applications, or a dependency that is not part of OTP. */
export interface OwnApplication {
  name: string;
  version: string;
  dependencies: string[];
  /** The `.app` or `.app.src` file. */
  resource: string;
  /** Holds `priv`, and `ebin` or the Erlang sources. */
  folder: string;
  compile: boolean;
  /** The folder that holds its `c_src`, if it has one. */
  nativeFolder?: string;
}

/** What `--app` names, whether that is an application's folder or a release. */
export interface Source {
  kind: 'plain' | 'rebar3' | 'mix';
  folder: string;
  name: string;
  version: string;
  description?: string;
  license?: string;
  licenseFile?: string;
  /** Each after those that it depends on. */
  own: OwnApplication[];
  /** The applications to boot, each with what follows its version in a `.rel` file, such as a start type. */
  wanted: Map<string, Term[]>;
  sysConfig?: string;
  vmArgs?: string;
  /** For an escript: the file, which goes into the first application's `priv`, and its flags for the emulator. */
  escript?: { file: string; flags: string[] };
  /** For a release: its `releases/VERSION`, and the ERTS that it was made with. */
  release?: { folder: string; ertsVersion: string };
}
