import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { sameCpu } from '../../readers/elf/read.js';
import { listFolder } from '../../system/files/walk.js';
import { type Code, codeIn, describeCode } from '../../target/code.js';
import type { Finding } from '../conf/finding.js';
import type { Conf } from '../conf/types.js';

/** The folders below a prefix that hold libraries, multiarch ones such as `lib/arm-linux-gnueabihf` included. */
export function libraryFolders(prefix: string): string[] {
  const multiarch = listFolder(join(prefix, 'lib')).filter(({ name }) => /^\w+-(\w+-)?linux-\w+$/.test(name));
  const names = [...multiarch.map(({ name }) => `lib/${name}`), 'lib', 'lib64', 'lib/64', 'lib32', 'lib/32'];
  return names.map((name) => join(prefix, name));
}

export function isOwnRoot(folder: string): boolean {
  return existsSync(folder) && realpathSync(folder) === '/';
}

/** A few libraries of each folder. Links are left out, since absolute ones lead to the build machine's files. */
function sampleLibraries(root: string): string[] {
  return [root, join(root, 'usr')].flatMap(libraryFolders).flatMap((folder) =>
    listFolder(folder)
      .filter((entry) => entry.isFile() && /^(lib|ld).*\.(a|so[.\d]*)$/.test(entry.name))
      .slice(0, 8)
      .map(({ name }) => join(folder, name)),
  );
}

/** A sysroot that has libraries, but none for the target. The build machine's own root serves for multiarch. */
export function checkSysroot(conf: Conf, target: Code): Finding[] {
  const root = conf.variables.erl_xcomp_sysroot;
  if (root === undefined || isOwnRoot(root)) return [];
  let foreign: string | undefined;
  for (const path of sampleLibraries(root)) {
    const code = codeIn(path);
    if (code && sameCpu(code, target)) return [];
    foreign ??= code && `${path} is for ${describeCode(code)}`;
  }
  if (foreign === undefined) return [];
  const message = `erl_xcomp_sysroot holds another CPU's libraries: ${foreign}, and the target is ${describeCode(target)}`;
  const hint = "point it at the target's root folder, or make one with otp-cross sysroot";
  return [{ code: 'foreign-library', variable: 'erl_xcomp_sysroot', message, hint }];
}
