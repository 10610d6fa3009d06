// Debian's compilers also search the build machine's /usr/include and /usr/lib, so configure would enable features for
// whichever -dev packages happen to be installed there.

import { lstatSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { digestOf } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import { folderTask } from '../../system/tasks/stored.js';
import { compilerOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { includePathIn } from '../identity/survey.js';
import { libcFile } from '../probes/libc.js';
import { withCompilerFlags } from './use.js';

const systemHeaders: string = '/usr/include';

/** Links a program that needs the C library's headers and the kernel's. */
function tryCompiler(conf: Conf, flags: string[]): Promise<{ works: boolean; isolated: boolean }> {
  const { cc, cflags, ldflags, env } = compilerOf(conf);
  const input = '#include <errno.h>\n#include <stdio.h>\nint main(void) { return errno; }\n';
  return withScratchFolder(async (cwd) => {
    const [file = '', ...args] = [...cc, ...flags, ...cflags, '-v', '-xc', '-', '-xnone', ...ldflags];
    const { exitCode, stderr } = await attempt(file, args, { cwd, env, input, timeout: 60_000 });
    return { works: exitCode === 0, isolated: !includePathIn(stderr).includes(systemHeaders) };
  });
}

/** The headers of the Debian packages that hold this machine's C library and kernel interface. */
async function libcHeaders(): Promise<string[]> {
  const samples = ['stdio.h', 'linux/errno.h'].map((name) => join(systemHeaders, name));
  const owners = (await attempt('dpkg-query', ['--search', ...samples])).stdout.match(/\S+(?=, |: \/)/g);
  const files = owners ? (await attempt('dpkg-query', ['--listfiles', ...owners])).stdout.split('\n') : [];
  const isHeader = (file: string): boolean =>
    file.startsWith(`${systemHeaders}/`) && lstatSync(file, { throwIfNoEntry: false })?.isDirectory() === false;
  return [...new Set(files.filter(isHeader))].sort();
}

/** For a compiler that brings its own C library. The linker would look under the root for what shared libraries need. */
async function emptyRootFlags(conf: Conf): Promise<string[]> {
  const libc = await libcFile(conf);
  return ['--sysroot=/nonexistent', ...(libc ? [`-Wl,-rpath-link=${dirname(libc)}`] : [])];
}

function isLink(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true;
}

/** For this machine's own compiler: a root in the cache that links to the C library's headers and no others. */
async function libcOnlyRoot(context: Context): Promise<string | undefined> {
  const headers = await libcHeaders();
  if (headers.length === 0) return undefined;
  const id = `libc-headers-${digestOf(headers.join('\n')).slice(0, 12)}`;
  const read = (root: string): string | undefined =>
    headers.every((file) => isLink(join(root, file))) ? root : undefined;
  const fill = async (root: string): Promise<void> => {
    for (const file of headers) {
      mkdirSync(dirname(join(root, file)), { recursive: true });
      symlinkSync(file, join(root, file));
    }
  };
  return execute(folderTask({ title: "Link the C library's headers", kind: 'query', id, read, fill }), context);
}

async function isolatingFlags(conf: Conf, context: Context): Promise<string[] | undefined> {
  const succeeds = async (flags: string[]): Promise<boolean> => {
    const { works, isolated } = await tryCompiler(conf, flags);
    return works && isolated;
  };
  const emptyRoot = await emptyRootFlags(conf);
  if (await succeeds(emptyRoot)) return emptyRoot;
  const root = await libcOnlyRoot(context);
  if (root === undefined) return undefined;
  const flags = [`-isysroot${root}`];
  return (await succeeds(flags)) ? flags : undefined;
}

/**
 * A cross conf whose compilers do not search the build machine's folders. One that names no sysroot, or `/`, is left as
 * it is, since that is how Debian's multiarch packages are used.
 */
export async function withoutBuildMachine(conf: Conf, context: Context): Promise<Conf> {
  const sysroot = conf.variables.erl_xcomp_sysroot;
  if (!sysroot || resolve(sysroot) === '/' || (await tryCompiler(conf, [])).isolated) return conf;
  const flags = await isolatingFlags(conf, context);
  note(
    context,
    flags
      ? `Adding ${flags.join(' ')} to CC, because it searches this machine's ${systemHeaders}`
      : `CC needs this machine's ${systemHeaders}, so the build depends on the packages that are installed here`,
  );
  return flags ? withCompilerFlags(conf, flags) : conf;
}
