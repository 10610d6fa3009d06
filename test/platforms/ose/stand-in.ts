// Lays out the stand-in SDK and OTP tree (see stand-in-sdk/README), with the real PowerPC compiler and binutils.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { initOseProject } from '../../../src/commands/ose.js';
import { scratch } from '../../support/cli.js';

const sources = join(import.meta.dirname, 'stand-in-sdk');
const source = (name) => readFileSync(join(sources, name), 'utf8');
const each = (names, file) => Object.fromEntries(names.split(/\s+/).map(file));
const empty = (folder, names) => each(names, (name) => [`${folder}/${name}`, '']);
const copied = (folder, names) => each(names, (name) => [`${folder}/${name}`, source(name)]);
const tools = (folder, names) => each(names, (name) => [`${folder}/${name}`, source('tool.sh')]);
const archives = (folder, names) => each(names, (name) => [`${folder}/lib${name}.a`, '!<arch>\n']);

export const binutil = (tool, ...args) => execaSync(`powerpc-linux-gnu-${tool}`, args).stdout;

export function compile(output, text, ...flags) {
  const args = ['-c', '-O1', '-mcpu=750', '-msoft-float', '-fno-pic', '-ffreestanding', `-I${sources}`, '-xc'];
  execaSync('powerpc-linux-gnu-gcc', [...args, ...flags, '-o', output, '-'], { input: text });
  return output;
}

function addToArchive(archive, text) {
  binutil('ar', 'rcs', archive, compile(`${archive}.o`, text));
}

const services = `ose_dbgserver ose_heapd ose_rtc ose_tosv ose_pthread ose_fss ose_extfm ose_confm ose_serdd start_efs
  ose_shelld init_inet ose_ethlink ose_inet ose_resolve ose_mms ose_asf_tftp ose_asf ose_pls_elf bspStartOseHook2
  initPthreads initInet initInetFlib initRtc initRtcFlib init_dbgprintf initEfsCmds initShellCmds initPrhCmds
  mms_start_hook_2 prh_asf_shell_mode`;

export function deltaStandIn() {
  const root = scratch({
    ...copied('sdk/powerpc/include', 'ose.h'),
    ...copied('sdk/powerpc/krn-750/src', 'osemain.c osppcon.c'),
    ...copied('sdk/powerpc/src', 'heapcon.c lmcon.c mmhcon.c'),
    ...empty('sdk/powerpc/src', 'dbgprintf.c infmt.c outfmt.c udppdr.c'),
    ...empty('sdk/powerpc/bsp-powercore680/src', 'board.c mpc107.c sentinel.c ppc_cache.s pci.c PCI_devices.c'),
    ...empty('sdk/powerpc/bsp-powercore680/src', 'w83c553.c pcore_asm.s nvram.c i82559.c ud16550.c debug/serprintf.c'),
    ...empty('sdk/examples', 'common/src/err_hnd.c common/src/startinet.c lnh/src/startlnh.c'),
    ...empty('sdk/examples/common/src', 'start_prh.c prhfuncs.c'),
    ...archives('sdk/powerpc/krn-750/lib', 'krnflib krn1xxx'),
    ...archives(
      'sdk/powerpc/lib',
      'crt dbgserver efs heap inett inetutil lnh prh osepthread rtc shell fss tosv zlib mmh',
    ),
    ...archives('sdk/powerpc/lib/gcc', 'c m'),
    ...tools('sdk/solaris2/bin', 'insert_conf'),
    ...empty('otp', 'Makefile.in lib/.keep erts/autoconf/configure.ose bin/ose_ppc750/.keep'),
    'otp/erts/vsn.mk': 'VSN = 5.5.5\nSYSTEM_VSN = R11B\n',
    ...each('sys/ose/ose_erl_port_prog.h sys/ose/erl_port_signals.sig drivers/ose/ose_erl_driver.h', (name) => [
      `otp/erts/emulator/${name}`,
      source('erts.h'),
    ]),
    ...copied('otp/erts/etc/ose/erl_utils', 'erl.exec.c'),
    ...empty('otp/erts/etc/ose/erl_utils', 'erl_inet_cfg.c erl_user_dbg.c startefs.c startshell.c'),
    'otp/erts/etc/ose/erl_utils/erl_user_pgm_reg.c': 'void stand_in_add_program() {}\nvoid stand_in_add_driver() {}\n',
  });
  const [sdk, otp] = [join(root, 'sdk'), join(root, 'otp')];
  compile(join(sdk, 'powerpc/lib/gcc/crt0.o'), source('crt0.s'), '-xassembler');
  addToArchive(join(sdk, 'powerpc/krn-750/lib/libkrnflib.a'), source('calls.c'));
  const idle = services.replace(/\w+/g, 'void $&(void) {}');
  addToArchive(join(sdk, 'powerpc/krn-750/lib/libkrn1xxx.a'), source('kernel.c') + idle);
  compile(join(otp, 'bin/ose_ppc750/beam'), source('beam.c'), '-DFLAVOUR="optimised"');
  compile(join(otp, 'bin/ose_ppc750/beam.debug'), source('beam.c'), '-DFLAVOUR="debug"');
  const epmd = '#include "ose.h"\nOS_PROCESS(start_ose_epmd) { stand_in_print("stand-in epmd", NULL); }';
  compile(join(otp, 'bin/ose_ppc750/epmd'), epmd);
  return { sdk, otp };
}

export function ose5StandIn() {
  const root = scratch({
    ...copied('sdk/include', 'ose.h'),
    'sdk/include/unistd.h': 'int read(int, char *, int), write(int, char *, int);\n',
    ...copied('sdk/src', 'crt0_lm.c ose_confd.c'),
    ...archives('sdk/lib/powerpc', 'crt m'),
    ...tools('sdk/bin/linux', 'lm_set_conf lm_post_link lm_elf_size'),
    ...each('gcc g++ cpp ld ar ranlib', (tool) => [
      `sdk/gcc_linux_powerpc_4.4.3/bin/powerpc-eabi-${tool}`,
      `#!/bin/sh\nexec powerpc-linux-gnu-${tool} "$@"\n`,
    ]),
    ...empty('otp', 'Makefile.in lib/.keep erts/vsn.mk make/ose_lm.mk.in erts/emulator/sys/ose/sys.c'),
    ...empty('otp', 'bin/powerpc-unknown-ose/.keep'),
    'otp/OTP_VERSION': '17.5\n',
  });
  const [sdk, otp] = [join(root, 'sdk'), join(root, 'otp')];
  addToArchive(join(sdk, 'lib/powerpc/libcrt.a'), 'int read() { return 0; }\nint write() { return 0; }');
  // OTP's own first pass has the start-up code in it. epmd is left without, as a plain object would be.
  const main = 'int main(void) { return 0; }\n';
  const firstPass = [main, source('crt0_lm.c'), source('ose_confd.c')].join('');
  compile(join(otp, 'bin/powerpc-unknown-ose/beam_unconfigured_ro'), firstPass, '-DCF_CONF_SIZE=0x800');
  compile(join(otp, 'bin/powerpc-unknown-ose/epmd_unconfigured_ro'), main);
  return { sdk, otp };
}

/** A new project. Each edit is `[file, pattern, replacement]`, and must change the file. */
export function project(options = {}, ...edits) {
  const folder = join(scratch(), "board's $HOME project");
  initOseProject(folder, options);
  for (const [name, pattern, replacement] of edits) {
    const before = readFileSync(join(folder, name), 'utf8');
    const after = before.replace(pattern, () => replacement);
    if (after === before) throw new Error(`${pattern} is not in ${name}`);
    writeFileSync(join(folder, name), after);
  }
  return folder;
}

/** The lines that a raw image prints when it is placed and started at `address` on a PowerPC 750. */
export async function boot(image, address) {
  const machine = '-M 40p -cpu 750 -m 64 -display none -vga none -nic none -serial stdio'.split(' ');
  const loaders = [`file=${image.replaceAll(',', ',,')},addr=${address},force-raw=on`, `addr=${address},cpu-num=0`];
  const args = [...machine, ...loaders.flatMap((loader) => ['-device', `loader,${loader}`])];
  const qemu = execa('qemu-system-ppc', args, { stdin: 'ignore', timeout: 30_000, reject: false });
  const lines = [];
  for await (const line of qemu) {
    lines.push(line);
    if (line === 'halted') qemu.kill();
  }
  return lines;
}
