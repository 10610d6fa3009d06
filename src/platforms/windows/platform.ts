import type { ReleasePlatform } from '../../package/platform.js';
import { gccMark } from '../../package/stage/strip.js';
import { checkApplications } from '../../release/checks/applications.js';
import { checkBuildPaths } from '../../release/checks/build-paths.js';
import type { Release } from '../../release/layout/read.js';
import { holdsText } from '../../system/files/search.js';
import { InputError } from '../../system/report/errors.js';
import { peChecks } from './release/pe-checks.js';
import { adaptForWine, wineLauncher, wineTools } from './release/wine.js';
import { windowsService } from './service/scripts.js';

async function refuseInstall({ root }: Release): Promise<void> {
  throw new InputError(`${root} is a Windows release, which is installed on Windows itself`, {
    hint: 'run its Install.exe there, or make an installer with installer_win32',
  });
}

function foreignWine(): InputError | undefined {
  if (process.arch === 'x64') return undefined;
  return new InputError(`Wine for ${process.arch} cannot run x86-64 programs`, {
    hint: 'give --no-verify, or ship for Windows on an x86-64 machine',
  });
}

export const windowsPlatform: ReleasePlatform = {
  launch: {
    start: (site, _choice, context) => wineLauncher(site, context),
    adapt: (site, _choice, context) => adaptForWine(site, context),
    // A service has the system account.
    serviceCanWrite: true,
    tools: () => wineTools,
    obstacle: foreignWine,
  },
  verify: {
    checkFiles: (subject) => [...peChecks(subject.release), checkApplications(subject), checkBuildPaths(subject)],
    lacks: { 'cpu-time': 'OTP has no CPU-time tracing on Windows' },
  },
  service: windowsService,
  stage: {
    // Microsoft's tools keep symbols in .pdb files, and objcopy would only harm their binaries.
    isStrippable: ({ emulator }) => holdsText(emulator, [gccMark]),
    binutils: () => 'binutils-mingw-w64-x86-64',
    signatures: [
      {
        name: 'mingw-w64',
        license: 'ZPL-2.1 AND MIT AND BSD-3-Clause',
        mark: /Mingw-w64 runtime failure/,
        shared: /^libwinpthread/,
        notices: ['/usr/share/doc/mingw-w64-common/copyright'],
      },
    ],
  },
  install: refuseInstall,
  defaultFormat: 'zip',
};
