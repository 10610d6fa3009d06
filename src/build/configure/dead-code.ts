import type { Conf } from '../../toolchain/conf/types.js';
import { withCompilerFlags } from '../../toolchain/sysroot/use.js';
import { sectionsFlag } from '../plan/make.js';

/**
 * Lets the linker leave out the functions that nothing calls. Data stays, since OTP's gdb macros read variables that no
 * code does. Only make gets `linkFlags`: with them, a test of configure could pass because its code was dropped.
 */
export function droppingDeadCode(conf: Conf): { conf: Conf; linkFlags: string[] } {
  // crypto's NIF would export all of OpenSSL, and so keep it.
  const linkFlags = ['-Wl,--gc-sections', '-Wl,--exclude-libs=libcrypto.a'];
  return { conf: withCompilerFlags(conf, [sectionsFlag]), linkFlags };
}
