import type { Conf } from '../../toolchain/conf/types.js';
import { withCompilerFlags } from '../../toolchain/sysroot/use.js';

/**
 * Lets the linker leave out the functions that nothing calls. Data stays, since OTP's gdb macros read variables that no
 * code does. Only make gets `linkFlags`: with them, a test of configure could pass because its code was dropped.
 */
export function droppingDeadCode(conf: Conf): { conf: Conf; linkFlags?: string[] } {
  // The user's own linker may be a bare one, which takes no -Wl.
  if (conf.variables.LD || conf.variables.DED_LD) return { conf };
  // crypto's NIF would export all of OpenSSL, and so keep it.
  const linkFlags = ['-Wl,--gc-sections', '-Wl,--exclude-libs=libcrypto.a'];
  return { conf: withCompilerFlags(conf, ['-ffunction-sections']), linkFlags };
}
