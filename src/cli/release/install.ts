import { type Command, Option } from 'commander';
import { installRelease } from '../../commands/install.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'json', 'dryRun')
    .argument('<dir>', 'the release')
    .requiredOption('--prefix <path>', 'where the release will be on the target')
    .addOption(new Option('--minimal', 'plain erl starts no SASL (the default; also -minimal)').conflicts('sasl'))
    .option('--sasl', 'plain erl starts SASL (also -sasl)')
    .action(async (dir: string, flags: Flags & { prefix: string; sasl?: boolean }) => {
      const flavour = flags.sasl ? 'sasl' : 'minimal';
      const done = await installRelease(dir, { ...flags, flavour });
      printResult(flags, { ok: true, ...done }, [`Installed ${done.root} for ${done.prefix} (${flavour})`]);
    });
}
