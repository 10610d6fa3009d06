import type { Command, Environment } from '../../system/exec/command.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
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
  /**
   * For start scripts other than erl: a folder that stands in for `erts-VERSION/bin`, whose programs run on this
   * machine, and the environment that goes with it. Only a launcher of ELF programs on this machine has it. `listable` is set
   * when the emulator can list no other folders than the release's and those under it.
   */
  local?: { root: string; binFolder: string; env: Environment; listable?: string };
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

/** How a platform's releases are started on this machine. */
export interface LaunchPlatform {
  start: (site: LaunchSite, choice: RunnerChoice, context: Context) => Promise<Launcher>;
  /** What that takes for a target, so that a lack shows before the build. */
  tools: (target: Target) => Tool[];
}

/** `withLauncher`, with the release's own platform. */
export type Launch = <T>(
  release: Release,
  request: LaunchRequest,
  work: (launcher: Launcher) => Promise<T>,
) => Promise<T>;
