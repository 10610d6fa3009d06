import type { Target } from '../target/table.js';
import type { SysrootChoice } from '../toolchain/sysroot/make.js';
import { makeSysroot as make } from '../toolchain/sysroot/make.js';
import type { Sysroot } from '../toolchain/sysroot/manifest.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface SysrootOptions extends RunOptions, SysrootChoice {}

/** The target's sysroot in the cache, made if it is absent or damaged. A dry run makes nothing. */
export function makeSysroot(target: Target, options: SysrootOptions = {}): Promise<Sysroot> {
  return make(target, { fromSource: options.fromSource, refresh: options.refresh }, contextOf(options));
}
