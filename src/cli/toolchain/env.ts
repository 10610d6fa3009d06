import type { Command } from 'commander';
import { crossEnvironment, type EnvOptions } from '../../commands/env.js';
import { shellQuote } from '../../system/exec/command.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'target', 'conf', 'json', 'installTools', 'offline')
    .option('--release <dir>', "take the headers from this release (default: those of the target's last ship)")
    .addHelpText('after', '\nExample:\n  eval "$(otp-cross env --target aarch64)" && rebar3 as prod release')
    .action(async (flags: Flags & EnvOptions) => {
      const variables = await crossEnvironment(flags);
      const lines = Object.entries(variables).map(([name, value]) => `export ${name}=${shellQuote(value)}`);
      printResult(flags, { ok: true, variables }, lines);
    });
}
