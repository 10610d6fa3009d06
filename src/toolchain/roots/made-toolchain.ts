import { dirname, isAbsolute } from 'node:path';
import { compilerOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { readSysroot, type Sysroot } from './manifest.js';

/** The toolchain of ours that a conf compiles with, if it does. */
export function madeToolchainOf(conf: Conf): Sysroot | undefined {
  const [cc = ''] = compilerOf(conf).cc;
  return isAbsolute(cc) ? readSysroot(dirname(dirname(cc))) : undefined;
}
