import { findProgram, requireTools } from '../system/exec/tools.js';
import { assetPath } from '../system/files/assets.js';
import { warn } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { findTarget, targetForHost } from '../target/find.js';
import { hasMadeToolchain } from '../target/portability.js';
import { systemNamed } from '../target/systems.js';
import type { Target } from '../target/table.js';
import { parseTriplet } from '../target/triplet.js';
import { asCrossBuild } from '../toolchain/complete.js';
import type { Conf } from '../toolchain/conf/types.js';
import { loadConf } from '../toolchain/load.js';
import { makeToolchain } from '../toolchain/made/make.js';
import { toolchainPath } from '../toolchain/made/place.js';
import { withToolchain } from '../toolchain/made/use.js';
import { confText } from '../toolchain/probes/conf-text.js';
import { findingsFor, warningsFor } from '../toolchain/probes/findings.js';
import type { Measurements } from '../toolchain/probes/measure.js';
import { measureCached } from '../toolchain/probes/measure-cached.js';
import { makeSysroot } from '../toolchain/sysroot/make.js';
import { withoutStopgaps, withSysroot } from '../toolchain/sysroot/use.js';
import { toolsFor } from '../toolchain/tools.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface InitOptions extends RunOptions {
  /** A command that runs target programs, in place of QEMU: an emulator, or a remote shell such as `ssh board`. */
  runWith?: string;
  /** A built-in target, or the triplet of any other toolchain. */
  target: string;
  /** Configure's flags and `VAR=VALUE` words, which the conf is to hold. */
  args?: string[];
  /** Makes the target's sysroot and builds against it. */
  sysroot?: boolean;
}

/** Nothing for a vendor's toolchain: one whose triplet has no row, or that has a compiler of its own. */
function builtIn(name: string): Target | undefined {
  const row = targetForHost(name);
  const vendor = row
    ? name !== row.triplet && findProgram(`${name}-gcc`)
    : parseTriplet(name)?.facts && /-.*-/.test(name);
  return vendor ? undefined : findTarget(name);
}

async function startingConf(target: Target | undefined, options: InitOptions): Promise<Conf> {
  const { args = [] } = options;
  const source = target
    ? { file: assetPath('xcomp', target.conf), args }
    : { args: [`--host=${options.target}`, ...args] };
  await requireTools(
    toolsFor((await loadConf(source)).conf, target, Boolean(options.installTools)),
    contextOf(options),
  );
  // Only now is the folder of the toolchain's libc there, which the conf may name.
  const { conf, diagnostics } = await loadConf(source);
  if (diagnostics.some(({ severity }) => severity === 'error')) throw new InputError('bad settings', { diagnostics });
  // The answers are to come from the probes, not from the bundled file.
  const bundled = (name: string): boolean => name === 'erl_xcomp_bigendian' && name in conf.lines;
  const variables = Object.fromEntries(Object.entries(conf.variables).filter(([name]) => !bundled(name)));
  return { ...conf, variables, lines: {}, args: conf.args.filter((arg) => !bundled(arg.split('=')[0] ?? '')) };
}

/** Measures a target, and gives the text of a commented conf for it. */
export async function initConf(options: InitOptions): Promise<{ text: string; measurements: Measurements }> {
  const target = builtIn(options.target);
  const context = contextOf(options);
  if (target && !systemNamed(target.triplet).tested) {
    throw new InputError(
      `there is nothing to measure for ${target.name}: OTP has fixed answers for ${systemNamed(target.triplet).label}`,
      {
        hint: `copy ${assetPath('xcomp', target.conf)}`,
      },
    );
  }
  if (options.sysroot && target === undefined) {
    throw new InputError('--sysroot is for the built-in targets', { hint: "give erl_xcomp_sysroot=PATH, your SDK's" });
  }
  const started = await startingConf(target, options);
  let conf = target ? asCrossBuild(started, target) : started;
  if (target && hasMadeToolchain(target)) {
    await makeToolchain(target, context);
    conf = withToolchain(conf, target, {}, toolchainPath(target, context.cache));
  }
  const measurements = await measureCached(conf, options.runWith, context);
  const { obstacle, answers } = measurements;
  if (obstacle && Object.keys(answers).length === 0) {
    throw new InputError(obstacle.message, { hint: 'put the toolchain on PATH, or name it with CC=COMMAND' });
  }
  // What OTP 25 reads covers the later releases too.
  const findings = findingsFor(conf, measurements, 25);
  for (const warning of warningsFor(conf, measurements, findings)) warn(context, warning);

  const remarks = answers.time64 === 'no' ? ['For OTP 27 and later, add --disable-year2038.'] : [];
  if (options.sysroot && target) {
    conf = withSysroot(withoutStopgaps(conf, options.args ?? []), await makeSysroot(target, {}, context));
    remarks.push(`If the sysroot has left the cache, \`otp-cross sysroot --target ${target.name}\` makes it again.`);
  } else {
    remarks.push('crypto, ssl and ssh need OpenSSL in erl_xcomp_sysroot, and line editing needs ncurses.');
    if (target) remarks.push('`otp-cross init --sysroot` provides both.');
  }
  return { text: confText(conf, measurements, findings, remarks), measurements };
}
