import type { Command } from 'commander';
import { isTree, readTree } from '../../otp/tree.js';
import { deltaEnvironment } from '../../platforms/ose/delta.js';
import { formatSettings } from '../../system/exec/shell-settings.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'json')
    .argument('<cpu>', 'ppc750, or sfk for the soft kernel')
    .addHelpText('after', '\nUse it as: eval "$(otp-cross env_ose ppc750)"')
    .action((cpu: string, flags: Flags) => {
      const top = !process.env.ERL_TOP && isTree('.') ? { ERL_TOP: readTree('.').root } : undefined;
      const variables = { ...top, ...deltaEnvironment(cpu) };
      printResult(flags, { ok: true, variables }, formatSettings(variables, process.env));
    });
}
