import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import { compilerOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';

/** The C library that the conf's compiler links with, if it will say. */
export async function libcFile(conf: Conf): Promise<string | undefined> {
  const { cc, cflags, ldflags, env } = compilerOf(conf);
  const [file = '', ...args] = [...cc, ...cflags, ...ldflags, '-print-file-name=libc.so'];
  const path = (await attempt(file, args, { env, timeout: 30_000 })).stdout.trim();
  return isAbsolute(path) && existsSync(path) ? realpathSync(path) : undefined;
}

/** Where the target's loader may be: the conf's sysroot, and the one that a vendor's compiler brings along. */
export async function libcRoots(conf: Conf): Promise<string[]> {
  const own = (await libcFile(conf))?.replace(/(\/usr)?\/lib(32|64)?\/([^/]+\/)?[^/]+$/, '');
  return [conf.variables.erl_xcomp_sysroot, own].filter((root): root is string => Boolean(root));
}
