import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterBoot } from '../../build/boot/make.js';
import type { Size } from '../../build/plan/platform.js';
import { makeRelease, type Released } from '../../build/release/make.js';
import { applicationSet } from '../../build/tracking/inputs.js';
import { perform } from '../../build/tracking/phase.js';
import { requestOf, type Session, type TreeOptions, withSession } from '../../build/tracking/session.js';
import { disabledApplications } from '../../otp/disabled.js';
import { unsafeCharacter } from '../../otp/paths.js';
import type { Tree } from '../../otp/tree.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { InputError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';
import { readRelease } from '../layout/read.js';
import { chooseSuites, neededModules, type Suite, testFolders } from './choose.js';
import { formatJunit } from './junit.js';
import { planCompilation, planRelease, type Wanted } from './plan.js';
import type { SuiteResult } from './results.js';
import { requireSuitable, runSuites, type SuiteOptions } from './run.js';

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

function testsFolder(tree: Tree, dir: string | undefined): string {
  const folder = resolve(dir || join(tree.root, 'release/tests'));
  const character = unsafeCharacter(folder);
  if (character !== undefined) {
    throw new InputError(`OTP's makefiles cannot release tests to ${folder}: it holds ${JSON.stringify(character)}`, {
      hint: 'use a path of ASCII letters, digits and . _ + @ -',
    });
  }
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new InputError(`${folder} is a file`, { hint: 'give a folder for the tests' });
  }
  return folder;
}

function wantedFolders(tree: Tree, chosen: Suite[]): Wanted[] {
  const disabled = disabledApplications(tree);
  return testFolders(tree.root).flatMap((folder) => {
    const suites = chosen.filter(({ source }) => source === folder.source);
    const off = disabled.find(({ name }) => name === folder.application);
    if (off && suites.length > 0) {
      throw new InputError(`${off.name} was not built: ${off.reason}`, { hint: 'configure with it, and boot -a' });
    }
    if (chosen.length === 0) return off ? [] : { ...folder, suites };
    const names = suites.map(({ name }) => name);
    return names.length > 0 ? { ...folder, suites, modules: neededModules(tree.root, folder.source, names) } : [];
  });
}

/** Only make counts as part of the build, so a suite that does not compile costs the tree no rebuild. */
async function releaseAndCompile(session: Session, dir: string, suites: Suite[]): Promise<void> {
  const { host } = requestOf(session).conf;
  const supported = !/mingw|windows|win32|-ose/.test(host ?? '');
  if (!supported && suites.length > 0) {
    throw new InputError(`OTP's test server cannot cross-compile suites for ${host}`, {
      hint: 'leave --suite out to release their sources',
    });
  }
  const folders = wantedFolders(session.tree, suites);
  const compilation: Step[] = [];
  await afterBoot(session, undefined, (built) => {
    // For a native build, ts does this itself when it runs the suites.
    if (supported && (host !== undefined || suites.length > 0))
      compilation.push(...planCompilation(built, dir, folders));
    return planRelease(built, dir, folders);
  });
  await perform(session, compilation);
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
  if (chosen.length === 0 || options.run === false || options.dryRun) return { dir, chosen: [] };
  if (options.release !== undefined) return { dir, chosen };
  const size = session.state.phases.boot?.inputs[applicationSet] as Size;
  return { dir, chosen, made: await makeRelease(session, size, join(scratch, 'otp')) };
}

/** Releases OTP's test suites and cross-compiles their native parts. Chosen suites are also run on the target. */
export async function releaseTests(options: TestOptions = {}): Promise<TestReport> {
  checkOptions(options);
  return withScratchFolder(async (scratch) => {
    // Suites may run for hours, and do not need the tree's lock.
    const { dir, chosen, made } = await withSession(options, false, (held) => prepareInTree(held, scratch, options));
    if (chosen.length === 0) return { ok: true, dir, suites: [] };
    const release = readRelease(made?.dir ?? options.release ?? '');
    requireSuitable(release);
    const suites = await runSuites(release, dir, chosen, { record: made?.record, ...options });
    const junit = resolve(options.junit ?? join(dir, 'junit.xml'));
    writeAtomically(junit, formatJunit(suites));
    return { ok: suites.every(({ failed, error }) => failed + error === 0), dir, junit, suites };
  });
}
