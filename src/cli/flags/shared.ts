import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RunOptions } from '../../commands/resolve/context.js';
import type { Portability } from '../../target/portability.js';

function parseJobs(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 9999.');
  return Number(text);
}

const sharedFlags = {
  otp: (): Option =>
    new Option('--otp <source>', 'a folder, a tarball, URL#REF, a release (29), a version (29.1.1), or debian[:SUITE]'),
  conf: (): Option => new Option('--xcomp-conf <file>', 'the cross-compilation conf'),
  target: (): Option => new Option('--target <target>', 'a triplet or a short name from `targets`'),
  glibc: (): Option =>
    new Option('--glibc <version>', 'need no newer glibc than this, such as 2.31, and no other library'),
  static: (): Option => new Option('--static', 'for a musl target: programs with no loader and no shared library'),
  runWith: (): Option => new Option('--run-with <command>', 'run target programs with this command, in place of QEMU'),
  jobs: (): Option => new Option('-j, --jobs <n>', 'parallel jobs (default: all cores)').argParser(parseJobs),
  json: (): Option => new Option('--json', 'print the result as one JSON document'),
  dryRun: (): Option => new Option('--dry-run', 'print the exact commands and change nothing'),
  verbose: (): Option => new Option('--verbose', 'show each command, and why a step was not cached'),
  installTools: (): Option => new Option('--install-tools', 'install missing Debian packages'),
  offline: (): Option => new Option('--offline', 'use only what is in the cache, and never the network'),
  check: (): Option => new Option('--no-check', 'do not check the conf first'),
  probe: (): Option => new Option('--no-probe', 'do not measure the target; pass the conf on as it is'),
  cache: (): Option => new Option('--no-cache', 'neither use nor store cached build results'),
  bootstrap: (): Option => new Option('--bootstrap <path>', 'compile with this installed Erlang of the same release'),
  distcc: (): Option => new Option('--distcc <hosts>', 'compile C on these distcc hosts'),
} satisfies Record<string, () => Option>;

export type FlagName = keyof typeof sharedFlags;

/** The values of the shared flags, as commander gives them. */
export interface Flags extends RunOptions, Portability {
  otp?: string;
  xcompConf?: string;
  target?: string;
  runWith?: string;
  json?: boolean;
  check?: boolean;
  probe?: boolean;
  bootstrap?: string;
  distcc?: string;
}

export function addFlags(command: Command, ...names: FlagName[]): Command {
  for (const name of names) command.addOption(sharedFlags[name]());
  return command;
}
