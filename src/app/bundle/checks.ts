import { basename, extname } from 'node:path';
import { majorOf } from '../../otp/releases.js';
import type { Release } from '../../release/layout/read.js';
import { showName } from '../../system/files/names.js';
import { type Context, warn } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { librarySuffixes, releaseKinds } from '../../target/systems.js';
import { findMachineCode, type MachineCode } from '../native/machine-code.js';
import { isBundle } from '../source/manifest.js';
import type { Source } from '../source/types.js';

const codeSuffixes: string[] = [
  ...librarySuffixes,
  ...Object.values(releaseKinds).flatMap((kind) => kind.programSuffix || []),
];

/** The first with erpc, and with nodes that do not listen, which the start commands use. */
const oldestRuntime: number = 23;

export function refuseOldRuntime(otpVersion: string): void {
  if (!(majorOf(otpVersion) < oldestRuntime)) return;
  throw new InputError(`an application cannot be bundled with OTP ${otpVersion}`, {
    hint: `give OTP ${oldestRuntime} or later, or leave --app out to package OTP itself`,
  });
}

/** A release's beams may be stripped of their compiler's version, but it names its ERTS. */
export function refuseNewerRelease({ ertsVersion, name, folder }: Source, runtime: Release): void {
  if (!(Number.parseInt(ertsVersion, 10) > Number.parseInt(runtime.ertsVersion, 10))) return;
  const message = `${name} was made with a newer OTP (ERTS ${ertsVersion}) than the runtime, OTP ${runtime.otpVersion} (ERTS ${runtime.ertsVersion})`;
  throw new InputError(message, {
    file: folder,
    hint: "make the release with the runtime's OTP, or choose a newer runtime with --otp",
  });
}

/** The foreign files for which the same application has one of that name for the target. */
function withTwin(all: MachineCode[]): Set<string> {
  const stemOf = (path: string): string =>
    `${path.split('/', 2)} ${basename(
      path,
      codeSuffixes.find((suffix) => path.endsWith(suffix)),
    )}`;
  const fitting = new Set(all.flatMap(({ path, foreign }) => (foreign ? [] : stemOf(path))));
  return new Set(all.flatMap(({ path, foreign }) => (foreign && fitting.has(stemOf(path)) ? path : [])));
}

/** The binaries of a bundle that are for other systems, and that its target has no use for. */
export function spareBinaries(bundle: Release): Set<string> {
  return isBundle(bundle.root) ? withTwin(findMachineCode(bundle.root, bundle)) : new Set();
}

/**
 * Refuses code that the target cannot run. A project may carry such a file on purpose: as one of several of its name,
 * or, if it was built here, as a program for a system on which it would not have run here either. Those are named.
 */
export function refuseForeignCode(dir: string, runtime: Release, wasBuiltHere: boolean, context: Context): void {
  const all = findMachineCode(dir, runtime);
  const twinned = withTwin(all);
  const isSpare = ({ path, foreign = '' }: MachineCode): boolean =>
    twinned.has(path) ||
    (wasBuiltHere && /^(?!Linux)\w+ code/.test(foreign) && !librarySuffixes.includes(extname(path)));
  const [spare = [], wrong = []] = [true, false].map((wanted) =>
    all
      .filter((each) => each.foreign && isSpare(each) === wanted)
      .map(({ path, foreign }) => `${showName(path)} is ${foreign}`),
  );
  const listed = (lines: string[]): string =>
    [
      `${runtime.target?.name ?? 'the target'} cannot run these files:`,
      ...lines.slice(0, 15),
      ...(lines.length > 15 ? [`and ${lines.length - 15} more`] : []),
    ].join('\n    ');
  if (wrong.length > 0) {
    throw new InputError(listed(wrong), {
      hint: 'remove them, or have the project build them with $CC, or put ones for the target beside them',
    });
  }
  if (spare.length === 0) return;
  warn(context, {
    ...{ severity: 'warning', code: 'foreign-code', file: null, line: null, variable: null },
    message: listed(spare),
    hint: 'they are packaged as they are; if the application needs one there, give it one for the target',
  });
}
