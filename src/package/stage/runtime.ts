import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { licenceOf } from '../../otp/releases.js';
import type { Release } from '../../release/layout/read.js';
import type { Contents } from '../format/payload.js';
import type { PackageSettings } from '../settings/types.js';
import { otpLicenceFile } from './licences.js';
import { chooseApplications } from './select.js';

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
      license: licenceOf(otpVersion),
      homepage: 'https://www.erlang.org/',
    },
    commands: Object.entries(commandNeeds)
      .filter(([command, need]) => applications.includes(need) && isThere(command))
      .map(([command]) => ({ name: `${name}-${command}`, alias: command, path: `bin/${command}` })),
    licenseFile: otpLicenceFile('runtime'),
  };
}
