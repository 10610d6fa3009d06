import type { Command } from 'commander';
import { addSummaryTable } from '../../commands/resolve/github.js';
import { ship, type TargetResult } from '../../commands/ship.js';
import { diagnosticsOf, OtpCrossError, StepError } from '../../system/report/errors.js';
import { addPackageFlags, type PackageFlags, packageOptions } from '../flags/package.js';
import { addFlags } from '../flags/shared.js';
import { addPublisherFlags, addTargetFlags, type TargetFlags, targetOptions } from '../flags/targets.js';
import { formatTable, printResult, reportError } from '../output/report.js';
import { sizeLines, summaryRows } from '../output/summary.js';
import { keepHeapSmall } from './heap.js';

type ShipFlags = Omit<PackageFlags, 'target'> & TargetFlags & { push?: string };

function documentOf({ error, ...result }: TargetResult): object {
  const diagnostics = error ? diagnosticsOf(error instanceof OtpCrossError ? error : new StepError(error.message)) : [];
  return { ok: error === undefined, ...result, diagnostics };
}

async function action(args: string[], flags: ShipFlags): Promise<void> {
  keepHeapSmall();
  const { target: _target, push, ...rest } = flags;
  const result = await ship({ ...packageOptions(rest), ...targetOptions(args, flags), push });

  const statuses = result.targets.map(({ error }) => (error ? reportError(error, false) : 0));
  // 2 says that nothing could be tried. Once one target has been built or has failed to build, the status is 1.
  if (!result.ok) process.exitCode = statuses.every((status) => status === 2) ? 2 : 1;
  if (!flags.dryRun) {
    const rows = summaryRows(result.targets);
    addSummaryTable('otp-cross ship', rows);
    const lines = [
      ...sizeLines(result.targets, flags.verbose ? Number.POSITIVE_INFINITY : 5),
      '',
      ...formatTable(rows),
    ];
    if (statuses.length > 1 || result.ok) process.stderr.write(`\n${lines.join('\n')}\n\n`);
  }
  const { ok, combined, pushed } = result;
  const document = { ok, targets: result.targets.map(documentOf), combined, pushed };
  const files = [...result.targets.flatMap(({ outputs }) => outputs), ...combined].map(({ file }) => file);
  printResult(flags, document, pushed ? [...files, pushed.reference] : files);
}

export function define(command: Command): void {
  addPackageFlags(addPublisherFlags(addFlags(addTargetFlags(command), 'conf')));
  command.option('--push <image>', 'push the image and its SBOM to REGISTRY/NAME:TAG');
  command.option('--no-verify', 'package the build without verifying it');
  addFlags(command, 'runWith', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline');
  addFlags(command, 'check', 'probe', 'cache', 'bootstrap', 'distcc').action(action);
}
