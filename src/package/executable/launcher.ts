import { join } from 'node:path';
import type { Runtime } from '../../release/runtime/runtime.js';
import { compilerVariables, confOf } from '../../release/runtime/variables.js';
import { fetchDebianSource } from '../../system/debian/source.js';
import { attempt, run } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import type { Context } from '../../system/report/context.js';
import { releaseKinds } from '../../target/systems.js';
import { environmentOf } from '../../toolchain/conf/compiler.js';
import { toolsFor } from '../../toolchain/tools.js';

const inflater: string[] = ['inflate.c', 'inftrees.c', 'inffast.c', 'zutil.c', 'adler32.c'];

/** Compiles the program of templates/exe into `folder`, and gives its path. It is the same for every application. */
export async function compileLauncher(runtime: Runtime, folder: string, context: Context): Promise<string> {
  const conf = confOf(runtime, runtime.provenance);
  await requireTools(toolsFor(conf, undefined, false), context);
  const { CC, CFLAGS } = compilerVariables(conf);
  const file = launcherIn(folder);
  const own = releaseKinds[runtime.platform].launcher.map((word) =>
    word.startsWith('-') ? word : assetPath('templates', 'exe', word),
  );
  // The variables hold shell words. The launcher has no use for the conf's LIBS.
  const args = ['-c', `exec ${CC} ${CFLAGS} -g0 -O2 -w -s "$@"`, 'sh', '-o', file, ...own];
  const env = environmentOf(conf);
  if ((await attempt('sh', [...args, '-l:libz.a'], { env })).exitCode === 0) return file;
  const zlib = (await fetchDebianSource('zlib', {}, context)).folder;
  await run('sh', [...args, '-DNO_GZIP', `-I${zlib}`, ...inflater.map((name) => join(zlib, name))], { env });
  return file;
}

/** Some compilers add a suffix to a name that has none. */
export function launcherIn(folder: string): string {
  return join(folder, 'launcher.bin');
}
