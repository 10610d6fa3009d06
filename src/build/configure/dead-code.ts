import type { Conf } from '../../toolchain/conf/types.js';
import { withCompilerFlags } from '../../toolchain/sysroot/use.js';
import { sectionsFlag } from '../plan/make.js';

/** OTP's gdb macros read variables that no code does. Each of these keeps its section; PowerPC has one for small data. */
const forGdb: string[] = ['etp_arch', 'erts_use_kernel_poll', 'etp_poll_ev_err', 'etp_tw_later_wheel_first_slot'];

const linkFlags: string[] = [
  '-Wl,--gc-sections',
  // crypto's NIF would export all of OpenSSL, and so keep it.
  '-Wl,--exclude-libs=libcrypto.a',
  ...forGdb.map((name) => `-Wl,--undefined=${name}`),
];

/**
 * Lets the linker leave out the functions that nothing calls. Only make gets `linkFlags`: with them, a test of configure
 * could pass because its code was dropped.
 */
export function droppingDeadCode(conf: Conf): { conf: Conf; linkFlags: string[] } {
  return { conf: withCompilerFlags(conf, [sectionsFlag]), linkFlags };
}
