import type { Context } from '../report/context.js';
import type { Inputs } from './fingerprint.js';

/** Work that takes time. `execute.ts` runs it once in a command, however many tasks need it. */
export interface Task<T = void> {
  /** What it does, as an order: "Build the emulator". A dry run does not print an empty one. */
  title: string;
  /** What a dry run prints under the title: commands, and comments that start with `#`. */
  plan?: string[];
  /**
   * What a dry run calls in place of all the rest, for a task whose plan is other tasks. It starts those, which prints
   * them, and may give a value for the caller to go on planning with.
   */
  rehearse?: (context: Context) => Promise<T | undefined>;
  /** These finish first, side by side. `run` asks `execute` for their values. */
  needs?: Task<unknown>[];
  /**
   * What a dry run does with a task, if not only print it. A `query` changes nothing but the cache, and plans depend on
   * its answer, so it is run. A `group` changes nothing but through the tasks that it starts, so it is entered.
   */
  kind?: 'query' | 'group';
  /** A path that no other process may hold meanwhile. */
  lock?: string;
  /** Tasks of one lane run one at a time. */
  lane?: string;
  /** How its result is kept. `stored.ts` makes such tasks. */
  store?: Store<T>;
  /** `key` is the name of its result in the cache, if it has a `store`. */
  run: (context: Context, key: string) => Promise<T>;
}

export interface Store<T> {
  /** The same from one command to the next. A miss is explained by the inputs that this id had last. */
  id: string;
  /** A download has none: its id says what it is, and `--no-cache` does not reach it. */
  inputs?: Inputs | ((context: Context) => Promise<Inputs> | Inputs);
  /** Runs the task even if its result is there. */
  refresh?: boolean;
  /** What is locked while the result is made, so that another process waits for it. */
  lock?: (key: string, context: Context) => string;
  /** The result, if it is there and whole. `restore` must run before it is used. */
  find: (key: string, context: Context) => { value: T; restore?: Task } | undefined;
  /** Asks the remote cache, and gives whether the result came. */
  pull?: (key: string, context: Context) => Promise<boolean>;
  /** Stores a new result. A cache that cannot take it fails no task. */
  keep?(key: string, value: T, context: Context): Promise<void>;
}
