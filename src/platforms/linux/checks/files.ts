import { isBundle } from '../../../app/source/manifest.js';
import { checkApplications } from '../../../release/checks/applications.js';
import { checkBuildPaths } from '../../../release/checks/build-paths.js';
import type { Check } from '../../../release/checks/check.js';
import type { Subject } from '../../../release/checks/subject.js';
import type { Release } from '../../../release/layout/read.js';
import { peChecks } from '../../windows/release/pe-checks.js';
import { checkBinaries } from './binaries.js';
import { checkGlibc } from './glibc.js';
import { checkLayout } from './layout.js';
import { checkLibraries } from './libraries.js';

type StaticCheck = (subject: Subject) => Check | Check[];

/** The checks of ELF files alone, which suit any Unix folder with an ERTS. */
export const elfChecks: StaticCheck[] = [checkBinaries, checkLibraries, checkGlibc];

const staticChecks: Record<Release['platform'], StaticCheck[]> = {
  unix: [...elfChecks, checkLayout, checkApplications, checkBuildPaths],
  windows: [({ release }): Check[] => peChecks(release), checkApplications, checkBuildPaths],
};

/** The checks that only read the release's files. */
export function runStaticChecks(subject: Subject): Check[] {
  const { platform, root } = subject.release;
  // An application's bundle has neither Install nor OTP's tools.
  const checks = staticChecks[platform].filter((check) => check !== checkLayout || !isBundle(root));
  return checks.flatMap((check) => check(subject));
}
