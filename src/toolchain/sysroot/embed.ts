import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import type { Target } from '../../target/table.js';
import { splitWords } from '../conf/arguments.js';
import { toolchain } from '../roots/environment.js';

/** OTP links its NIF with libcrypto alone, so what libcrypto needs goes inside its archive. */
export async function embed(sysroot: string, archive: string, target: Target, context: Context): Promise<void> {
  await requireTools(target.tools, context);
  const { AR } = toolchain(target);
  await withScratchFolder(async (cwd) => {
    await run(AR, ['x', archive], { cwd });
    await run(AR, ['rsD', join(sysroot, 'usr/lib/libcrypto.a'), ...readdirSync(cwd).sort()], { cwd });
  });
}

/**
 * On a CPU without 64-bit atomics libcrypto calls libatomic, which OTP does not link into its NIF: the build passes and
 * crypto cannot load. With libatomic's objects inside the archive, the board needs no libatomic either.
 */
export async function embedLibatomic(sysroot: string, target: Target, context: Context): Promise<void> {
  const libcrypto = join(sysroot, 'usr/lib/libcrypto.a');
  if (!readFileSync(libcrypto).includes('\0__atomic_')) return;
  await requireTools(target.tools, context);
  const libatomic = (await run(toolchain(target).CC, ['-print-file-name=libatomic.a'])).trim();
  await embed(sysroot, libatomic, target, context);
}

const inToolchain: string[] = ['c', 'm', 'dl', 'rt', 'pthread', 'atomic'];

/** The archives that an unpacked libcrypto.a needs besides the toolchain's, as its pkg-config file lists them. */
export function archivesNeeded(root: string, { triplet }: Target): string[] {
  const file = join(root, 'usr/lib', triplet, 'pkgconfig/libcrypto.pc');
  const words = splitWords(existsSync(file) ? /^Libs\.private:(.*)/m.exec(readFileSync(file, 'utf8'))?.[1] : '');
  return words
    .flatMap((word) => /^-l(.+)/.exec(word)?.[1] ?? [])
    .filter((name) => !inToolchain.includes(name))
    .map((name) => (name.startsWith(':') ? name.slice(1) : `lib${name}.a`));
}
