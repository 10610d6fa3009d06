import type { Command } from 'commander';
import { addSummaryTable } from '../../commands/resolve/github.js';
import { ship, type TargetResult } from '../../commands/ship.js';
import { diagnosticsOf, InputError, OtpCrossError, StepError } from '../../system/report/errors.js';
import { collectNames } from '../flags/launch.js';
import { addPackageFlags, type PackageFlags, packageOptions } from '../flags/package.js';
import { addFlags } from '../flags/shared.js';
import { formatTable, printResult, reportError } from '../output/report.js';
import { summaryRows } from '../output/summary.js';
import { keepHeapSmall } from './heap.js';

interface ShipFlags extends Omit<PackageFlags, 'target'> {
  target?: string[];
  small?: boolean;
  tiny?: boolean;
}

function documentOf({ error, ...result }: TargetResult): object {
  const diagnostics = error ? diagnosticsOf(error instanceof OtpCrossError ? error : new StepError(error.message)) : [];
  return { ok: error === undefined, ...result, diagnostics };
}

async function action(args: string[], { target: targets, small, tiny, ...flags }: ShipFlags): Promise<void> {
  keepHeapSmall();
  const stray = args.find((arg) => !/^(-|\w+=)/.test(arg));
  if (stray !== undefined) {
    throw new InputError(`${stray} is neither a configure flag nor VAR=VALUE`, { hint: 'name a target with --target' });
  }
  const size = tiny ? 'tiny' : small ? 'small' : 'all';
  const result = await ship({ ...packageOptions(flags), targets, size, args });

  const statuses = result.targets.map(({ error }) => (error ? reportError(error, false) : 0));
  // 2 says that nothing could be tried. Once one target has been built or has failed to build, the status is 1.
  if (!result.ok) process.exitCode = statuses.every((status) => status === 2) ? 2 : 1;
  if (!flags.dryRun) {
    const rows = summaryRows(result.targets);
    addSummaryTable('otp-cross ship', rows);
    if (statuses.length > 1 || result.ok) process.stderr.write(`\n${formatTable(rows).join('\n')}\n\n`);
  }
  const { ok, combined } = result;
  const document = { ok, targets: result.targets.map(documentOf), combined };
  printResult(
    flags,
    document,
    [...result.targets.flatMap(({ outputs }) => outputs), ...combined].map(({ file }) => file),
  );
}

export function define(command: Command): void {
  command
    .argument('[configure-args...]', "after --, flags and VAR=VALUE words for OTP's configure")
    .option('--target <targets>', 'triplets or short names from `targets`', collectNames);
  addPackageFlags(addFlags(command, 'conf', 'glibc', 'static', 'otp'))
    .option('-a, --all', 'build all applications (the default)')
    .option('-s, --small', 'build a small system')
    .option('-t, --tiny', 'build a tiny system')
    .option('--no-verify', 'package the build without verifying it');
  addFlags(command, 'runWith', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline');
  addFlags(command, 'check', 'probe', 'cache', 'bootstrap', 'distcc').action(action);
}
