import { majorOf } from '../../otp/releases.js';
import type { Release } from '../../release/layout/read.js';
import { InputError } from '../../system/report/errors.js';
import { findMachineCode } from '../native/machine-code.js';
import type { Source } from '../source/types.js';

/** The first with erpc, and with nodes that do not listen, which the start commands use. */
const oldestRuntime: number = 23;

export function refuseOldRuntime(otpVersion: string): void {
  if (!(majorOf(otpVersion) < oldestRuntime)) return;
  throw new InputError(`an application cannot be bundled with OTP ${otpVersion}`, {
    hint: `give OTP ${oldestRuntime} or later, or leave --app out to package OTP itself`,
  });
}

/** A release's beams may be stripped of their compiler's version, but it names its ERTS. */
export function refuseNewerRelease({ release, name }: Source, runtime: Release): void {
  if (release === undefined || !(Number.parseInt(release.ertsVersion, 10) > Number.parseInt(runtime.ertsVersion, 10)))
    return;
  const message = `${name} was made with a newer OTP (ERTS ${release.ertsVersion}) than the runtime, OTP ${runtime.otpVersion} (ERTS ${runtime.ertsVersion})`;
  throw new InputError(message, {
    file: release.folder,
    hint: "make the release with the runtime's OTP, or choose a newer runtime with --otp",
  });
}

export function refuseForeignCode(dir: string, runtime: Release): void {
  const foreign = findMachineCode(dir, runtime).flatMap(({ path, foreign }) =>
    foreign ? `${path} is ${foreign}` : [],
  );
  if (foreign.length === 0) return;
  const shown = foreign.length > 20 ? [...foreign.slice(0, 20), `and ${foreign.length - 20} more`] : foreign;
  throw new InputError([`${runtime.target?.name ?? 'the target'} cannot run these files:`, ...shown].join('\n    '), {
    hint: "remove them, or build them for the target (see `env`); a release's c_src is found only while it is in its project's _build",
  });
}
