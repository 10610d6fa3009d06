import type { Command } from '../exec/command.js';

export interface StepContext {
  /** Runs a command with its output in the step's log, and throws a StepError if it fails. */
  run: (command: Command) => Promise<void>;
  /** Adds a line to the step's log. */
  log: (line: string) => void;
  /** Aborted when another step has failed. */
  signal: AbortSignal;
}

/** Work that otp-cross does itself, between commands. */
export interface Action {
  /** What a dry run prints for it. */
  describe: string;
  perform: (context: StepContext) => Promise<void>;
}

/** How much of a step's work is done, from 0 to 1. */
export type Gauge = () => number;

export interface Step {
  /** Unique in its plan, and the name of its log file. */
  id: string;
  title: string;
  /** The ids of earlier steps that must finish first. By default, the step before. */
  needs?: string[];
  work: (Command | Action)[];
  gauge?: Gauge;
}

export interface StepTime {
  id: string;
  title: string;
  seconds: number;
  log: string;
}

export interface Explanation {
  /** The lines of the log that matter. */
  lines: string[];
  cause?: string;
  fix?: string;
}

/** Reads a failed command's log, which may be of any size. `cwd` is where the command ran. */
export type Diagnose = (failure: { log: string; cwd?: string }) => Promise<Explanation>;
