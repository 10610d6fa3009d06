import { type Command, InvalidArgumentError, Option } from 'commander';
import type { TestOptions, TestReport } from '../../commands/tests.js';
import { releaseTests } from '../../commands/tests.js';
import { suiteDefaults } from '../../release/suites/run.js';
import { formatSeconds } from '../../system/steps/progress.js';
import { collectNames, parseSeconds } from '../flags/launch.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

function parseFactor(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 9999.');
  return Number(text);
}

function describe({ dir, junit, suites }: TestReport): string[] {
  if (suites.length === 0) return [dir];
  const faults = suites.flatMap(({ name, cases }) =>
    cases
      .filter(({ status }) => status === 'failed' || status === 'error')
      .map((each) => `${name}: ${each.name}: ${each.reason.slice(0, 300)}`),
  );
  const rows = suites.map(({ application, name, passed, failed, error, skipped, seconds }) => [
    `${application}/${name}`,
    ...[passed, failed, error, skipped].map(String),
    formatSeconds(seconds),
  ]);
  const table = formatTable([['suite', 'passed', 'failed', 'errors', 'skipped', 'time'], ...rows]);
  return [...faults, ...table, `JUnit report: ${junit}`];
}

export function define(command: Command): void {
  command
    .argument('[dir]', 'where the tests go (default: release/tests in the tree)')
    .option('--suite <suites>', 'release only these and run them: APP or [APP/]SUITE[:GROUP][:CASE]', collectNames)
    .option('--no-run', 'compile the chosen suites, but do not run them')
    .option('--release <dir>', 'run them on this release (default: a temporary one of the tree)')
    .option('--junit <file>', 'where the JUnit report goes (default: junit.xml among the tests)')
    .option('--sysroot <dir>', "where the target's shared libraries are")
    .option('--multiply-timetraps <n>', "stretch the suites' time limits", parseFactor, suiteDefaults.multiplyTimetraps)
    .option(
      '--timeout <seconds>',
      'end a suite that reports nothing for this long',
      parseSeconds,
      suiteDefaults.timeout,
    );
  // otp_build accepts a size here, and ignores it.
  for (const size of ['-a', '-s', '-t']) command.addOption(new Option(size).hideHelp());
  addFlags(command, 'otp', 'runWith', 'jobs', 'cache', 'installTools', 'offline', 'dryRun', 'verbose', 'json');
  command.action(async (dir: string | undefined, flags: Flags & TestOptions) => {
    const report = await releaseTests({ ...flags, dir });
    printResult(flags, report, describe(report));
    if (!report.ok) process.exitCode = 1;
  });
}
