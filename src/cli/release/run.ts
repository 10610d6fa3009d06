import type { Command } from 'commander';
import type { LaunchOptions } from '../../commands/resolve/provenance.js';
import { runRelease } from '../../commands/run.js';
import { addLaunchFlags } from '../flags/launch.js';

export function define(command: Command): void {
  addLaunchFlags(command)
    .argument('<dir>', 'the release')
    .argument('[erl-args...]', 'the arguments of erl, after --')
    .showHelpAfterError("  fix: put -- before erl's arguments, or add --help to see the usage")
    .action(async (dir: string, erlArgs: string[], flags: LaunchOptions) => {
      process.exitCode = await runRelease(dir, erlArgs, flags);
    });
}
