import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Size } from '../build/plan/types.js';
import type { Released } from '../build/release/make.js';
import { makeRelease } from '../build/release/make.js';
import type { Session } from '../build/tracking/session.js';
import { withSession } from '../build/tracking/session.js';
import { runnerChoice } from '../release/launch/choice.js';
import { readRelease } from '../release/layout/read.js';
import type { Suite } from '../release/suites/choose.js';
import { chooseSuites } from '../release/suites/choose.js';
import { formatJunit } from '../release/suites/junit.js';
import { releaseAndCompile, testsFolder } from '../release/suites/prepare.js';
import type { SuiteResult } from '../release/suites/results.js';
import { requireSuitable, runSuites, suiteDefaults } from '../release/suites/run.js';
import { withScratchFolder, writeAtomically } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { perform } from '../system/tasks/execute.js';
import { launchWith } from './registry/platforms.js';
import type { TreeOptions } from './resolve/build.js';
import { buildToolsOf } from './resolve/build.js';
import { contextOf } from './resolve/context.js';
import type { LaunchOptions } from './resolve/provenance.js';
import { provenanceOf } from './resolve/provenance.js';
import { sourceChoice } from './resolve/source.js';

export interface SuiteOptions extends LaunchOptions {
  /** The factor for Common Test's time limits, which are set for native speed. */
  multiplyTimetraps?: number;
  /** The seconds for which a suite may report nothing. */
  timeout?: number;
}

export interface TestOptions extends TreeOptions, SuiteOptions {
  /** Where the tests go; `release/tests` in the tree by default. */
  dir?: string;
  /** Each `APPLICATION` or `[APPLICATION/]SUITE[:GROUP][:CASE]`. Only these are released, and they are run. */
  suite?: string[];
  /** `false` stops when the chosen suites are compiled. */
  run?: boolean;
  /** The release to run them on; by default a temporary one of the tree. */
  release?: string;
  /** Where the JUnit report goes; `junit.xml` among the tests by default. */
  junit?: string;
}

export interface TestReport {
  /** No case failed or broke. */
  ok: boolean;
  dir: string;
  junit?: string;
  suites: SuiteResult[];
}

function checkOptions({ suite = [], release, junit, run }: TestOptions): void {
  if ((suite.length === 0 || run === false) && (release !== undefined || junit !== undefined)) {
    throw new InputError('--release and --junit are for running suites', { hint: 'choose some with --suite' });
  }
  if (junit !== undefined && statSync(junit, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${junit} is a folder`, { hint: 'give --junit the name of a file' });
  }
  if (release !== undefined) requireSuitable(readRelease(release));
}

interface Prepared {
  dir: string;
  /** The suites to run now. */
  chosen: Suite[];
  /** The temporary release, unless the user gave one. */
  made?: Released;
}

async function prepareInTree(session: Session, scratch: string, options: TestOptions): Promise<Prepared> {
  const dir = testsFolder(session.tree, options.dir);
  const chosen = chooseSuites(session.tree.root, options.suite ?? []);
  await releaseAndCompile(session, dir, chosen);
  if (chosen.length === 0 || options.run === false) return { dir, chosen: [] };
  if (options.release !== undefined) return { dir, chosen };
  const size = session.state.phases.boot?.goal as Size;
  return { dir, chosen, made: await makeRelease(session, size, join(scratch, 'otp')) };
}

async function runChosen({ dir, chosen, made }: Prepared, options: TestOptions, context: Context): Promise<TestReport> {
  const release = readRelease(made?.dir ?? options.release ?? '');
  requireSuitable(release);
  const {
    runWith,
    inherit,
    multiplyTimetraps = suiteDefaults.multiplyTimetraps,
    timeout = suiteDefaults.timeout,
  } = options;
  const choice = runnerChoice(
    await provenanceOf(release, { record: made?.record, ...options }, context.cache),
    runWith,
  );
  // A board has its own, unknown, number of cores.
  const jobs = runWith ? (options.jobs ?? 1) : context.jobs;
  const junit = resolve(options.junit ?? join(dir, 'junit.xml'));
  const suites = await runSuites(
    (work) => launchWith(context)(release, { ...choice, inherit }, work),
    dir,
    chosen,
    { multiplyTimetraps, timeout },
    (sofar) => writeAtomically(junit, formatJunit(sofar)),
    { ...context, jobs },
  );

  return { ok: suites.every(({ failed, error }) => failed + error === 0), dir, junit, suites };
}

/** Releases OTP's test suites and cross-compiles their native parts. Chosen suites are also run on the target. */
export async function releaseTests(options: TestOptions = {}): Promise<TestReport> {
  checkOptions(options);
  const context = contextOf(options);
  return withScratchFolder(async (scratch) => {
    // Suites may run for hours, and do not need the tree's lock.
    const { dir, chosen, made } = await withSession(
      sourceChoice(options.otp),
      false,
      buildToolsOf(options),
      context,
      (held) => prepareInTree(held, scratch, options),
    );
    const run = (): Promise<TestReport> => runChosen({ dir, chosen, made }, options, context);
    const report = chosen.length > 0 && (await perform({ title: 'Run the suites', run }, context));
    return report || { ok: true, dir, suites: [] };
  });
}
