import pMap from 'p-map';
import { parseTerms } from '../../readers/terms/parse.js';
import { atomOf, tupleOf } from '../../readers/terms/read.js';
import { showCommand } from '../../system/exec/command.js';
import type { Context } from '../../system/report/context.js';
import { explain, note } from '../../system/report/context.js';
import { InputError, InterruptedError } from '../../system/report/errors.js';
import { formatSeconds } from '../../system/steps/progress.js';
import type { Launcher } from '../launch/types.js';
import { watchErl } from '../launch/watch.js';
import type { Release } from '../layout/read.js';
import type { Suite } from './choose.js';
import { type CaseResult, countCases, type SuiteResult } from './results.js';

export interface SuiteLimits {
  /** The factor for Common Test's time limits, which are set for native speed. */
  multiplyTimetraps: number;
  /** The seconds for which a suite may report nothing. */
  timeout: number;
}

export const suiteDefaults: SuiteLimits = { multiplyTimetraps: 10, timeout: 3600 };

function secondsSince(start: number | undefined): number {
  return start === undefined ? 0 : Math.round(performance.now() - start) / 1000;
}

async function runSuite(
  launcher: Launcher,
  tests: string,
  suite: Suite,
  { multiplyTimetraps, timeout }: SuiteLimits,
  keep: (result: SuiteResult) => void,
  context: Context,
): Promise<void> {
  const root = await launcher.share(tests);
  const began = performance.now();
  const running = new Map<string, number>();
  const cases: CaseResult[] = [];
  let finished = false;
  const finish = (name: string, status: CaseResult['status'], reason: string): void => {
    const seconds = secondsSince(running.get(name));
    running.delete(name);
    cases.push({ name, status, reason, seconds });
    note(context, `${suite.name}: ${name} ${status} (${formatSeconds(seconds)})`);
  };
  const onLine = (line: string): boolean => {
    if (line !== '') explain(context, line);
    const report = /^otp-cross (\{(?:finished|started, "[^"]*"|done, "[^"]*", \w+, "(?:[^"\\]|\\.)*")\}\.)/.exec(line);
    const [event, name, status, reason] = tupleOf(parseTerms(report?.[1] ?? '')[0]);
    if (atomOf(event) === 'started') running.set(String(name), performance.now());
    if (atomOf(event) === 'done') finish(String(name), atomOf(status) as CaseResult['status'], String(reason));
    finished ||= atomOf(event) === 'finished';
    return report !== null;
  };
  // Many suites start other nodes, and expect this name from ts.
  const args = ['-noinput', '-sname', 'test_server', '-pa', `${root}/test_server`, '-s', 'otp_cross_suites', 'run'];
  const extra = [root, suite.released, suite.name, String(multiplyTimetraps), ...suite.parts];
  const command = { ...launcher.erl([...args, '-extra', ...extra]), cwd: tests };
  explain(context, `$ ${showCommand(command)}`);
  const resultAfter = (ending: string): SuiteResult => {
    if (!finished) for (const name of running.size > 0 ? [...running.keys()] : ['all']) finish(name, 'error', ending);
    if (cases.length === 0) finish('all', 'error', 'Common Test ran no case');
    return {
      application: suite.application,
      name: suite.name,
      ...countCases(cases),
      seconds: secondsSince(began),
      cases,
    };
  };
  try {
    keep(resultAfter(await watchErl(command, { idleSeconds: timeout, onLine })));
  } catch (error) {
    if (error instanceof InterruptedError) keep(resultAfter(error.message));
    throw error;
  }
}

export function requireSuitable({ root, applications }: Release): void {
  if (applications.some(({ name }) => name === 'common_test')) return;
  throw new InputError(`${root} has no common_test to run the suites with`, { hint: 'give a release made with -a' });
}

/**
 * Runs compiled suites, as many at once as there are jobs, each in an emulator and with an epmd of its own.
 * `onResults` is called as each ends, also when that is by a signal.
 */
export async function runSuites(
  start: (work: (launcher: Launcher) => Promise<void>) => Promise<void>,
  tests: string,
  suites: Suite[],
  limits: SuiteLimits,
  onResults: (sofar: SuiteResult[]) => void,
  context: Context,
): Promise<SuiteResult[]> {
  const results: SuiteResult[] = [];
  // The suites that are running must finish before a failure removes their folder.
  const failures: unknown[] = [];
  const run = async (suite: Suite, index: number): Promise<void> => {
    const keep = (result: SuiteResult): void => {
      results[index] = result;
      onResults(results.filter(Boolean));
    };
    if (failures.length > 0) return;
    await start((launcher) => runSuite(launcher, tests, suite, limits, keep, context)).catch((error) =>
      failures.push(error),
    );
  };
  await pMap(suites, run, { concurrency: context.jobs });
  if (failures.length > 0) throw failures[0];
  return results;
}
