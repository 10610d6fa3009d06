import { availableParallelism } from 'node:os';
import { annotate } from '../../commands/resolve/github.js';
import { type Diagnostic, formatDiagnostic } from './errors.js';

/** The settings that every operation shares. All are optional. */
export interface RunOptions {
  /** Parallel jobs; all cores by default. */
  jobs?: number;
  /** Print the commands and change nothing. */
  dryRun?: boolean;
  verbose?: boolean;
  /** Install missing Debian packages, where otherwise the error gives the command. */
  installTools?: boolean;
  /** `false` neither reads nor writes cached build results. */
  cache?: boolean;
  /** Receives progress and warnings as plain lines, in place of standard error. */
  onMessage?: (line: string) => void;
  /** Receives each command of a dry run, in place of standard output. */
  onCommand?: (line: string) => void;
}

export function jobCount(options: RunOptions): number {
  return options.jobs ?? availableParallelism();
}

export function note(options: RunOptions, line: string): void {
  if (options.onMessage) options.onMessage(line);
  else process.stderr.write(`${line}\n`);
}

/** A note that only `--verbose` shows. */
export function explain(options: RunOptions, line: string): void {
  if (options.verbose) note(options, line);
}

export function warn(options: RunOptions, diagnostic: Diagnostic): void {
  note(options, formatDiagnostic(diagnostic));
  annotate(diagnostic);
}
