import type { Command } from 'commander';
import { type CheckResult, checkConf } from '../../commands/check.js';
import { isTree, readTree, type Tree } from '../../otp/tree.js';
import { InputError } from '../../system/report/errors.js';
import { placeConf } from '../../toolchain/conf/command-line.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult, showDiagnostics } from '../output/report.js';

/** A check needs no tree, so none is fetched for it. */
function treeAtHand({ otp }: Flags): Tree | undefined {
  const folder = otp ?? [process.env.ERL_TOP, '.'].find((candidate) => candidate && isTree(candidate));
  return folder === undefined ? undefined : readTree(folder);
}

function summary({ ok, diagnostics }: CheckResult): string {
  const counts = ['error', 'warning'].flatMap((kind) => {
    const count = diagnostics.filter(({ severity }) => severity === kind).length;
    return count === 0 ? [] : [`${count} ${kind}${count === 1 ? '' : 's'}`];
  });
  return [...(ok ? ['ok'] : []), ...counts].join(', ');
}

export function define(command: Command): void {
  addFlags(command, 'conf', 'target', 'glibc', 'static', 'installTools', 'offline', 'json')
    .option('--otp <folder>', 'also check against this OTP tree')
    .argument('[words...]', "--host=H, --build=B, VAR=VALUE and configure's flags")
    .allowUnknownOption()
    .action(async (words: string[], flags: Flags) => {
      const subject = flags.xcompConf ?? flags.target ?? words.find((word) => /^(--host\b|\w+=)/.test(word));
      if (subject === undefined) {
        throw new InputError('there is nothing to check', { hint: 'give --xcomp-conf=FILE, --target T or --host=H' });
      }
      const args = placeConf(words, flags.xcompConf, process.argv);
      const result = await checkConf({ ...flags, args, tree: treeAtHand(flags) });
      showDiagnostics(result.diagnostics);
      printResult(flags, result, [`${subject}: ${summary(result)}`]);
      if (!result.ok) process.exitCode = 2;
    });
}
