import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterBoot } from '../../build/boot/make.js';
import { runInTree } from '../../build/tracking/phase.js';
import { requestOf, type Session } from '../../build/tracking/session.js';
import { disabledApplications } from '../../otp/disabled.js';
import { unsafeCharacter } from '../../otp/paths.js';
import type { Tree } from '../../otp/tree.js';
import { InputError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';
import { systemNamed } from '../../target/systems.js';
import { neededModules, type Suite, testFolders } from './choose.js';
import { planCompilation, planRelease, type Wanted } from './plan.js';

export function testsFolder(tree: Tree, dir: string | undefined): string {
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
export async function releaseAndCompile(session: Session, dir: string, suites: Suite[]): Promise<void> {
  const { host } = requestOf(session).conf;
  const supported = systemNamed(host ?? '').tested;
  if (!supported && suites.length > 0) {
    throw new InputError(`OTP's test server cannot cross-compile suites for ${host}`, {
      hint: 'leave --suite out to release their sources',
    });
  }
  const folders = wantedFolders(session.tree, suites);
  const compilation: Step[] = [];
  await afterBoot(session, (built) => {
    // For a native build, ts does this itself when it runs the suites.
    if (supported && (host !== undefined || suites.length > 0))
      compilation.push(...planCompilation(built, dir, folders));
    return planRelease(built, dir, folders);
  });
  await runInTree(session, compilation);
}
