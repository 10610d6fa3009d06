import { InputError } from '../system/report/errors.js';
import type { Target } from '../target/table.js';
import type { SysrootChoice } from '../toolchain/sysroot/make.js';
import { makeSysroot as make } from '../toolchain/sysroot/make.js';
import type { Sysroot } from '../toolchain/sysroot/manifest.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface SysrootOptions extends RunOptions, SysrootChoice {}

/** The target's sysroot in the cache, made if it is absent or damaged. A dry run makes nothing. */
export function makeSysroot(target: Target, options: SysrootOptions = {}): Promise<Sysroot> {
  const { fromSource, refresh, time64 } = options;
  if (time64 && !(target.bits === 32 && target.libc === 'glibc')) {
    throw new InputError(`time already has 64 bits on ${target.name}`, { hint: 'leave out --time64' });
  }
  return make(target, { fromSource, refresh, time64 }, contextOf(options));
}
