import { type Command, Option } from 'commander';
import type { Size } from '../../build/plan/types.js';
import type { BuildResult, ReleaseOptions } from '../../commands/build.js';
import type { ConfigureOptions, TreeOptions } from '../../commands/resolve/build.js';
import { InputError } from '../../system/report/errors.js';
import { formatSeconds } from '../../system/steps/progress.js';
import { placeConf } from '../../toolchain/conf/command-line.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult, say } from '../output/report.js';

/** Which arguments one of otp_build's commands takes. */
export interface Takes {
  size?: boolean;
  conf?: boolean;
  dir?: boolean;
}

type Perform = (options: TreeOptions & ConfigureOptions & ReleaseOptions) => Promise<BuildResult>;

const sizes: Record<Size, string> = {
  all: 'all applications',
  small: 'a small system (the default)',
  tiny: 'a tiny system',
};

function addSizeFlags(command: Command): Command {
  for (const [size, text] of Object.entries(sizes)) {
    const others = Object.keys(sizes).filter((other) => other !== size);
    command.addOption(new Option(`-${size[0]}, --${size}`, text).conflicts(others));
  }
  return command;
}

function reportTimes({ steps }: BuildResult): void {
  if (steps.length === 0) return;
  const rows = [
    ...steps.map(({ title, seconds }) => ({ title, seconds })),
    { title: 'Total', seconds: process.uptime() },
  ];
  say('Time per phase (some overlap):');
  for (const line of formatTable(rows.map(({ title, seconds }) => [title, formatSeconds(seconds)]))) say(`  ${line}`);
}

/** Among configure's words, the release's folder is the one that is neither a flag nor an assignment. */
function splitFolder(words: string[]): { args: string[]; dir?: string } {
  const folders = words.filter(
    (word, index) => !/^(-|\w+=)/.test(word) && !/^--(host|build)$/.test(words[index - 1] ?? ''),
  );
  if (folders.length > 1) {
    throw new InputError(`there is more than one release folder: ${folders.join(', ')}`, {
      hint: "give one folder, and write configure's flags as --flag=value",
    });
  }
  return { args: words.filter((word) => word !== folders[0]), dir: folders[0] };
}

function readWords(words: string[], takes: Takes, flags: Flags): { args?: string[]; dir?: string } {
  if (!takes.conf) return { dir: words[0] };
  const { args, dir } = takes.dir ? splitFolder(words) : { args: words, dir: undefined };
  return { args: placeConf(args, flags.xcompConf, process.argv), dir };
}

function define(command: Command, takes: Takes, perform: Perform): void {
  if (takes.size) addSizeFlags(command);
  if (takes.dir) command.argument('[dir]', "the release's folder (default: release/<target> in the tree)");
  if (takes.conf) {
    command.argument('[configure-args...]', "flags and VAR=VALUE words for OTP's configure").allowUnknownOption();
    addFlags(command, 'conf', 'target', 'glibc', 'static', 'check', 'probe', 'runWith');
  }
  addFlags(
    command,
    'otp',
    'jobs',
    'bootstrap',
    'distcc',
    'cache',
    'installTools',
    'offline',
    'dryRun',
    'verbose',
    'json',
  );

  command.action(async () => {
    const flags = command.opts<Flags & Partial<Record<Size, boolean>>>();
    const size = (Object.keys(sizes) as Size[]).find((name) => flags[name]);
    const words = readWords(command.args, takes, flags);
    const result = await perform({ ...flags, ...words, size });
    reportTimes(result);
    const lines = result.release ? [result.release] : [];
    printResult(flags, { ok: true, ...result }, lines);
  });
}

export function buildCommand(perform: Perform, takes: Takes): (command: Command) => void {
  return (command: Command): void => define(command, takes, perform);
}
