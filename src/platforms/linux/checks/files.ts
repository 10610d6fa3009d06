import { spareBinaries } from '../../../app/bundle/checks.js';
import { isBundle } from '../../../app/source/manifest.js';
import { checkApplications } from '../../../release/checks/applications.js';
import { checkBuildPaths } from '../../../release/checks/build-paths.js';
import type { Check } from '../../../release/checks/check.js';
import type { Subject, VerifyPlatform } from '../../../release/checks/subject.js';
import { checkBinaries } from './binaries.js';
import { checkGlibc } from './glibc.js';
import { checkLayout } from './layout.js';
import { checkLibraries } from './libraries.js';

function checkFiles(whole: Subject): Check[] {
  const spare = spareBinaries(whole.release);
  const subject = { ...whole, binaries: whole.binaries.filter(({ path }) => !spare.has(path)) };
  // An application's bundle has neither Install nor OTP's tools.
  const layout = isBundle(subject.release.root) ? [] : [checkLayout];
  return [checkBinaries, checkLibraries, checkGlibc, ...layout, checkApplications, checkBuildPaths].map((check) =>
    check(subject),
  );
}

export const linuxVerify: VerifyPlatform = { checkFiles, lacks: {} };
