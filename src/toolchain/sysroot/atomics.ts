import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import type { Target } from '../../target/table.js';
import { toolchain } from './recipes.js';

/**
 * On a CPU without 64-bit atomics libcrypto calls libatomic, which OTP does not link into its NIF: the build passes and
 * crypto cannot load. With libatomic's objects inside the archive, the board needs no libatomic either.
 */
export async function embedLibatomic(sysroot: string, target: Target, context: Context): Promise<void> {
  const libcrypto = join(sysroot, 'usr/lib/libcrypto.a');
  if (!readFileSync(libcrypto).includes('\0__atomic_')) return;
  await requireTools(target.tools, context);
  const { CC, AR } = toolchain(target);
  const libatomic = (await run(CC, ['-print-file-name=libatomic.a'])).trim();
  await withScratchFolder(async (cwd) => {
    await run(AR, ['x', libatomic], { cwd });
    await run(AR, ['rsD', libcrypto, ...readdirSync(cwd).sort()], { cwd });
  });
}
