import { InputError } from '../system/report/errors.js';
import type { Portability } from '../target/portability.js';
import { portableTarget } from '../target/portability.js';
import type { Target } from '../target/table.js';
import type { Sysroot } from '../toolchain/roots/manifest.js';
import type { SysrootChoice } from '../toolchain/sysroot/make.js';
import { makeSysroot as make } from '../toolchain/sysroot/make.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface SysrootOptions extends RunOptions, SysrootChoice, Pick<Portability, 'glibc'> {}

/** The target's sysroot in the cache, made if it is absent or damaged. A dry run makes nothing. */
export function makeSysroot(target: Target, options: SysrootOptions = {}): Promise<Sysroot> {
  const { fromSource, refresh, time64, glibc } = options;
  if (time64 && !(target.bits === 32 && target.libc === 'glibc')) {
    throw new InputError(`time already has 64 bits on ${target.name}`, { hint: 'leave out --time64' });
  }
  return make(portableTarget(target, { glibc }) ?? target, { fromSource, refresh, time64 }, contextOf(options));
}
