import type { Command, Environment } from '../../system/exec/command.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import type { InputError } from '../../system/report/errors.js';
import type { RunnerChoice } from '../../target/runner.js';
import type { Target } from '../../target/table.js';
import type { Release } from '../layout/read.js';

/** How to start erl of one release, without changing the release. */
export interface Launcher {
  /** For people: `qemu-ppc`, `this machine`, or the user's command. */
  label: string;
  /** The command that starts erl with these arguments. It has no `cwd`. */
  erl: (args: string[]) => Command;
  /** The name by which the emulator reaches a file or folder of this machine. A remote launcher copies it there. */
  share: (path: string) => Promise<string>;
  /** Ends whatever is still running. */
  close: () => Promise<void>;
  /** Set when the emulator can list no other folders than this one and those under it. */
  listable?: string;
}

/** What a launcher is made from. */
export interface LaunchSite {
  release: Release;
  /** An empty private folder, removed after `close`. */
  folder: string;
  /** For erl's environment: it keeps nodes on loopback, with an epmd of their own. */
  env: Environment;
  /** Flags for every emulator, to the same end. A launcher puts them in `ERL_ZFLAGS`. */
  flags: string;
}

export interface LaunchRequest extends RunnerChoice {
  /** Keep the user's `HOME`, locale and `ERL_*` variables. */
  inherit?: boolean;
}

/** A throwaway copy of an application's bundle. */
export interface CopySite {
  release: Release;
  /** Holds the copy, and has room for what goes with it. */
  folder: string;
  /** The application's whole environment. */
  env: Record<string, string>;
}

/** How the scripts of a copy run on this machine. */
export interface AdaptedCopy {
  /** As a launcher's. */
  label: string;
  /** What they read of this machine besides its system folders. */
  reads: string[];
  /** The site's, with what the platform adds. */
  env: Record<string, string>;
  /** Shell commands that must run first, in the same sandbox. */
  setup?: string;
  /** The words that run one of the bundle's commands. */
  script: (name: string) => string[];
  /** The name by which the emulator reaches a file of this machine. */
  path: (path: string) => string;
}

/** How a platform's releases are started on this machine. */
export interface LaunchPlatform {
  start: (site: LaunchSite, choice: RunnerChoice, context: Context) => Promise<Launcher>;
  /** Changes a copy so that its own scripts run on this machine. It starts none of the copy's code. */
  adapt: (site: CopySite, choice: RunnerChoice, context: Context) => Promise<AdaptedCopy>;
  /** Where a release's copy must be made, if the temporary folder will not do. */
  copyParent?: (release: Release) => string | undefined;
  /** Whether an installed service may write in its own release. */
  serviceCanWrite?: boolean;
  /** What that takes for a target, so that a lack shows before the build. */
  tools: (target: Target) => Tool[];
  /** Why this machine cannot run its programs whatever is installed, if that is so. */
  obstacle?: () => InputError | undefined;
}

/** `withLauncher`, with the release's own platform. */
export type Launch = <T>(
  release: Release,
  request: LaunchRequest,
  work: (launcher: Launcher) => Promise<T>,
) => Promise<T>;
