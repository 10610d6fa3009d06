import { availableParallelism, homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseSize } from '../../system/cache/limit.js';
import { interruption } from '../../system/exec/signals.js';
import type { Cache, Context, Progress } from '../../system/report/context.js';
import type { Diagnostic } from '../../system/report/errors.js';
import { formatDiagnostic } from '../../system/report/errors.js';
import { annotate, beginGroup } from './github.js';
import { remoteCache } from './remote.js';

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
  /** Use only what is in the cache, and never the network. */
  offline?: boolean;
  /** Receives progress and warnings as plain lines, in place of standard error. */
  onMessage?: (line: string) => void;
  /** Receives each command of a dry run, in place of standard output. */
  onCommand?: (line: string) => void;
}

export function cacheRoot(): string {
  const { OTP_CROSS_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(OTP_CROSS_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'otp-cross'));
}

/** In bytes. */
function cacheLimit(): number {
  return parseSize(process.env.OTP_CROSS_CACHE_LIMIT || '20G', 'OTP_CROSS_CACHE_LIMIT');
}

export function ownCache(reuse: boolean = true): Cache {
  return { root: cacheRoot(), limit: cacheLimit, reuse };
}

function progressOf({ verbose = false, dryRun, onMessage, onCommand }: RunOptions): Progress {
  const { CI, TERM } = process.env;
  const say = onMessage ?? ((line: string): void => void process.stderr.write(`${line}\n`));
  return {
    verbose,
    live: Boolean(process.stderr.isTTY) && !(onMessage || dryRun || verbose || CI || TERM === 'dumb'),
    note: say,
    warn: (diagnostic: Diagnostic): void => {
      say(formatDiagnostic(diagnostic));
      annotate(diagnostic);
    },
    command: onCommand ?? ((line: string): void => void process.stdout.write(`${line}\n`)),
    group: beginGroup,
  };
}

/** Takes from a command's options, and from the environment, what all the floors below share. */
export function contextOf(options: RunOptions = {}): Context {
  const { jobs = availableParallelism(), dryRun = false, installTools = false, cache, offline = false } = options;
  const network = {
    offline,
    releasesUrl: process.env.OTP_CROSS_RELEASES_URL || undefined,
    portsUrl: process.env.OTP_CROSS_PORTS_URL || undefined,
    debianArchiveUrl: process.env.OTP_CROSS_DEBIAN_ARCHIVE_URL || undefined,
    condaUrl: process.env.OTP_CROSS_CONDA_URL || undefined,
    toolUrls: {
      elixir: process.env.OTP_CROSS_ELIXIR_URL || undefined,
      rebar3: process.env.OTP_CROSS_REBAR3_URL || undefined,
      gleam: process.env.OTP_CROSS_GLEAM_URL || undefined,
      // These have the names that mix and kerl give them.
      hex: process.env.HEX_BUILDS_URL || process.env.HEX_MIRROR || undefined,
      otpGit: process.env.OTP_GITHUB_URL || undefined,
    },
    remote: offline || dryRun || cache === false ? undefined : remoteCache(),
  };
  return {
    progress: progressOf(options),
    signal: interruption,
    cache: ownCache(cache),
    network,
    jobs,
    dryRun,
    installTools: installTools && !dryRun,
  };
}
