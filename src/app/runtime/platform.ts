import type { Launch } from '../../release/launch/types.js';
import type { Release } from '../../release/layout/read.js';
import type { Runtime as OtpRuntime } from '../../release/runtime/runtime.js';
import type { UsedTool } from '../../versions/supply.js';
import type { Config, ConfigStyle } from '../config/read.js';
import type { ServiceSettings } from '../config/settings.js';
import type { NativeLibrary } from '../native/libraries.js';
import type { Dependency } from '../source/dependencies.js';
import type { Source } from '../source/types.js';

/** A program that runs as an escript does. */
export interface Main {
  /** It exports `main/1`. */
  module: string;
  /** For the emulator. */
  flags: string[];
  /** An escript's path in the bundle, in place of a module. */
  escript?: string;
  /** For a program in Elixir, the application that is started first. It gets strings. */
  application?: string;
  /** For one that starts its applications itself. They are loaded, so that they have their settings. */
  loaded?: string[];
  /** For a program in Gleam, the module that gleam has made to call its `main/0`. */
  runner?: string;
}

/** An application with the runtime that it needs, as start scripts and packages see it. */
export interface Bundle {
  source: Source;
  runtime: Runtime;
  config: Config;
  service?: ServiceSettings;
  /** Whether its node loads all modules at boot, or each when it is called. RELEASE_MODE wins. */
  mode: 'embedded' | 'interactive';
  /** The script that starts the node. It gives way to `main`, which takes the application's name. */
  control: string;
  main?: Main;
  /** What the bundle runs as one executable file, if not its start script. */
  executable?: Main;
  /** The scripts in `bin` that packages put on PATH. */
  commands: string[];
  /** Whether we described the release. */
  generated?: boolean;
  /** What `app.libraries` added. */
  libraries?: NativeLibrary[];
  /** The build tools that made it. */
  tools?: UsedTool[];
  /** The user's folder. */
  project?: string;
  /** Absent for a ready release, about which no tool has told us. */
  dependencies?: Dependency[];
}

/** How a platform starts an application, as a command or as a service. */
export interface ServicePlatform {
  config: ConfigStyle;
  /** Where the configuration is read from in the bundle, if no script chooses between a default and an edited copy. */
  configFolder?: string;
  /** The files of `erts-VERSION/bin` that a node and its start script may need. */
  ertsFiles: RegExp;
  scriptSuffix: string;
  /** Puts our scripts in front of the tool's own, in the bundle's folder. They find the bundle from their own place. */
  addScripts: (bundle: Bundle, dir: string) => void;
}

/** The OTP release that an application is bundled with, and how to run and to compile for it. */
export interface Runtime extends OtpRuntime {
  service: ServicePlatform;
  launch: Launch;
  runWith?: string;
  hostErlang: HostErlang;
}

/** An Erlang for the build machine, from the runtime's own source. */
export interface HostErlang {
  /** If it is in the cache. */
  find: () => Release | undefined;
  make: () => Promise<Release>;
}
