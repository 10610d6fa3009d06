import type { Command, Environment } from '../../system/exec/command.js';
import type { RunOptions } from '../../system/report/context.js';
import type { Release } from '../layout/read.js';

/** How to start erl of one release, without changing the release. */
export interface Launcher {
  /** For people: `qemu-ppc`, `Wine`, `this machine`, or the user's command. */
  label: string;
  /** The command that starts erl with these arguments. It has no `cwd`. */
  erl: (args: string[]) => Command;
  /** The name by which the emulator reaches a file or folder of this machine. A remote launcher copies it there. */
  share: (path: string) => Promise<string>;
  /** Ends whatever is still running. */
  close: () => Promise<void>;
  /**
   * For start scripts other than erl: a folder that stands in for `erts-VERSION/bin`, whose programs run on this
   * machine, and the environment that goes with it. Absent under Wine and on a remote machine. `listable` is set
   * when the emulator can list no other folders than the release's and those under it.
   */
  local?: { root: string; binFolder: string; env: Environment; listable?: string };
}

/** What a launcher is made from. */
export interface LaunchContext {
  release: Release;
  /** An empty private folder, removed after `close`. */
  folder: string;
  /** For erl's environment: it keeps nodes on loopback, with an epmd of their own. */
  env: Environment;
  /** Flags for every emulator, to the same end. A launcher puts them in `ERL_ZFLAGS`. */
  flags: string;
  options: RunOptions;
}
