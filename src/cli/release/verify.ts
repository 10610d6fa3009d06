import { type Command, InvalidArgumentError } from 'commander';
import type { VerifyOptions } from '../../commands/packaging/verify.js';
import type { BootOptions } from '../../commands/verify.js';
import { verifyRelease } from '../../commands/verify.js';
import { type Check, detailLines } from '../../release/checks/check.js';
import { defaultTimeout } from '../../release/checks/runtime.js';
import { addBootFlags, addLaunchFlags, collectNames, parseSeconds } from '../flags/launch.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

function parseVersion(text: string): string {
  if (!/^\d+\.\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Give a version such as 2.31.');
  return text;
}

function describe(checks: Check[]): string[] {
  const rows = checks.flatMap((check) => {
    const [seen = '', ...rest] = detailLines(check);
    return [
      [check.status === 'failed' ? 'FAILED' : check.status, check.name, seen],
      ...rest.map((line) => ['', '', line]),
    ];
  });
  const counts = ['passed', 'failed', 'skipped'].map(
    (wanted) => `${checks.filter(({ status }) => status === wanted).length} ${wanted}`,
  );
  return [...formatTable(rows), counts.join(', ')];
}

export function define(command: Command): void {
  addFlags(addBootFlags(addLaunchFlags(command)), 'target', 'json')
    .argument('<dir>', 'the release; with --boot, a deb or an rpm')
    .option('--boot', 'install the package on a booted Linux, and run, kill, reboot and remove its service')
    .option('--upgrade-from <package>', 'with --boot: install this earlier version first')
    .option('--require <applications>', 'fail unless these applications are in the release', collectNames)
    .option('--max-glibc <version>', "fail if the release needs a newer glibc than the board's", parseVersion)
    .option('--strict', 'fail, instead of skipping, what the build was configured without')
    .option('--smoke <command>', 'for an application: run this shell command while it is up, with its commands on PATH')
    .option('--project <file>', 'for an application: the project file (default: otp-cross.json, if it is there)')
    .option('--no-run', 'only read the files; skip the checks that start the release')
    .option(
      '--timeout <seconds>',
      `how long one check may take (default: ${defaultTimeout}; 300 with --boot)`,
      parseSeconds,
    )
    .action(async (dir: string, flags: Flags & VerifyOptions & BootOptions) => {
      const verification = await verifyRelease(dir, flags);
      printResult(flags, verification, describe(verification.checks));
      if (!verification.ok) process.exitCode = 1;
    });
}
