import type { Diagnostic } from './errors.js';

/** Where progress, warnings and a dry run's commands go. */
export interface Progress {
  verbose: boolean;
  /** Whether steps may be redrawn in place on standard error. */
  live: boolean;
  note: (line: string) => void;
  warn: (diagnostic: Diagnostic) => void;
  command: (line: string) => void;
  /** Folds what follows under a title, until the returned function is called. */
  group: (title: string) => () => void;
}

export interface Cache {
  root: string;
  /** In bytes. It is read on demand, so that a bad limit stops only what needs it. */
  limit: () => number;
  /** Whether build results are read and stored. Sources always are, and a sysroot is made again in its usual place. */
  reuse: boolean;
}

/** A server that shares cached results between machines. */
export interface Remote {
  url: string;
  /** The value of the Authorization header. */
  authorization?: string;
  readOnly: boolean;
  /** Set by its first fault, after which it is left alone. */
  failed?: boolean;
}

export interface Network {
  /** Nothing is fetched: what the cache lacks is an error. */
  offline: boolean;
  /** A mirror of OTP's official releases. */
  releasesUrl?: string;
  /** A mirror of the Ubuntu archive that has the CPUs which the machine's own does not. */
  portsUrl?: string;
  /** Mirrors of Debian's archive of old releases, and of conda-forge. */
  debianArchiveUrl?: string;
  condaUrl?: string;
  /** Mirrors of the build tools' releases, and of OTP's repository. */
  toolUrls?: Partial<Record<'elixir' | 'rebar3' | 'gleam' | 'hex' | 'otpGit', string>>;
  remote?: Remote;
}

/** What every floor is handed, besides the values that a function names. A command makes it once. */
export interface Context {
  progress: Progress;
  /** Aborted, with an InterruptedError, when the work is to stop. */
  signal: AbortSignal;
  cache: Cache;
  network: Network;
  /** Debian's versions that the project file fixes, by the name of the library. */
  pins?: Record<string, string>;
  jobs: number;
  /** Print the commands and change nothing. */
  dryRun: boolean;
  /** Install missing Debian packages, where otherwise the error gives the command. */
  installTools: boolean;
}

export function note({ progress }: Context, line: string): void {
  progress.note(line);
}

/** A note that only `--verbose` shows. */
export function explain({ progress }: Context, line: string): void {
  if (progress.verbose) progress.note(line);
}

export function warn({ progress }: Context, diagnostic: Diagnostic): void {
  progress.warn(diagnostic);
}
