import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildRecord } from '../../build/release/record.js';
import type { Release } from '../../release/layout/read.js';
import { assetPath } from '../../system/files/assets.js';
import type { Contents } from '../format/payload.js';
import type { PackageSettings } from '../settings/types.js';
import { copyRelease } from './copy.js';
import { chooseApplications, selectEntries } from './select.js';

/** OTP's commands, each with the application without which it cannot work. */
const commandNeeds: Record<string, string> = {
  erl: 'kernel',
  erlc: 'compiler',
  escript: 'stdlib',
  epmd: 'kernel',
  erl_call: 'kernel',
  run_erl: 'kernel',
  to_erl: 'kernel',
  dialyzer: 'dialyzer',
  typer: 'dialyzer',
  ct_run: 'common_test',
};

const licenseFile: string = 'LICENSE.txt';

/** What a package of OTP itself holds. */
export function runtimeContents(release: Release, settings: PackageSettings): Contents {
  const { root, otpVersion, binFolder } = release;
  const name = settings.name ?? 'erlang-otp';
  const applications = chooseApplications(release, settings).map((application) => application.name);
  const isThere = (command: string): boolean => command === 'erl' || existsSync(join(root, binFolder, command));
  return {
    kind: 'runtime',
    defaults: {
      name,
      version: otpVersion.replace(/^R/, ''),
      summary: 'Erlang/OTP runtime system and libraries',
      description:
        'Erlang is a language for concurrent, fault-tolerant systems.\n' +
        'This package holds its runtime system and OTP applications in a folder\n' +
        "of their own, apart from the distribution's Erlang.",
      license: 'Apache-2.0',
      homepage: 'https://www.erlang.org/',
    },
    commands: Object.entries(commandNeeds)
      .filter(([command, need]) => applications.includes(need) && isThere(command))
      .map(([command]) => ({ name: `${name}-${command}`, alias: command, path: `bin/${command}` })),
    licenseFile,
  };
}

/** Copies the chosen parts of a release to `folder`, with OTP's licence, which `release` leaves out. */
export function copyRuntime(release: Release, settings: PackageSettings, folder: string): void {
  copyRelease(release.root, folder, selectEntries(release, settings));
  // otp-cross is under the same licence as OTP, word for word.
  if (!existsSync(join(folder, licenseFile))) copyFileSync(assetPath('LICENSE'), join(folder, licenseFile));
}

/** The notices of the third parties' code in OTP. Only its source tree has them. */
export function copyNotices(record: BuildRecord | undefined, folder: string): void {
  const [source, copy] = [record && join(record.tree, 'system/COPYRIGHT'), join(folder, 'COPYRIGHT')];
  if (source && existsSync(source) && !existsSync(copy)) copyFileSync(source, copy);
}
