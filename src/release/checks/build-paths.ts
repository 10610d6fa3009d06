import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { standInPaths } from '../../build/paths/build-paths.js';
import { onDisk, readLink } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';
import type { Release } from '../layout/read.js';
import { type Check, failed, firstFew, passed } from './check.js';
import type { Subject } from './subject.js';

/** The tree that built the release, as kernel's source name or the emulator's compiler flags give it away. */
function buildTree({ root, emulator, applications }: Release): string | undefined {
  const kernel = applications.find(({ name }) => name === 'kernel')?.folder ?? '';
  const clues: [string, RegExp][] = [
    [join(root, kernel, 'ebin/kernel.beam'), /(?<=sourcek\0.)(\/[ -~]{1,1000}?)\/lib\/kernel\/src\//s],
    [emulator, / -I(\/[!-~]{1,1000}?)\/erts\/[\w.]+-[\w.]+-/],
  ];
  for (const [file, pattern] of clues) {
    const tree = existsSync(file) ? pattern.exec(readFileSync(file, 'latin1'))?.[1] : undefined;
    if (tree !== undefined && tree !== standInPaths.tree) return tree;
  }
  return undefined;
}

/** A path of the build machine fails where the board would follow it, or where the build promised to leave it out. */
export function checkBuildPaths({ release, binaries, conf, record }: Subject): Check {
  const tree = record?.tree && record.tree !== standInPaths.tree ? record.tree : buildTree(release);
  const sysroot = conf?.host === undefined ? undefined : conf.variables.erl_xcomp_sysroot?.replace(/\/+$/, '');
  const foreign = (path: string): boolean => [tree, sysroot].some((top) => top && `${path}/`.startsWith(`${top}/`));
  const entries = walk(release.root);
  const links = entries.filter(({ kind }) => kind === 'link');
  const followed = [
    ...binaries.flatMap(({ path, elf }) =>
      [...elf.rpath, ...elf.needed, elf.interpreter ?? ''].filter(foreign).map((to) => `${path} loads from ${to}`),
    ),
    ...links.flatMap(({ path }) => {
      const to = readLink(join(release.root, path));
      return foreign(to) ? `${path} is a link to ${to}` : [];
    }),
  ];
  if (followed.length > 0) {
    const fix = "remove the build machine's paths from LDFLAGS and the links, or configure with --with-ssl-rpath=no";
    return failed('build-paths', firstFew(followed, '; '), fix);
  }
  if (tree === undefined) return passed('build-paths', 'neither the emulator nor kernel names a build folder');
  const mentions = entries
    .filter(({ path, kind }) => kind === 'file' && readFileSync(onDisk(release.root, path)).includes(`${tree}/`))
    .map(({ path }) => path);
  const beams = mentions.filter((path) => path.endsWith('.beam'));
  if (beams.length > 0 && conf?.args.includes('--enable-deterministic-build')) {
    return failed('build-paths', `the build is deterministic, yet ${tree} is in ${firstFew(beams)}`, 'build it afresh');
  }
  if (mentions.length === 0) return passed('build-paths', 'no file mentions the build folder');
  // No release before OTP 25, with ERTS 13, has the flag.
  const curable = beams.length > 0 && Number.parseInt(release.ertsVersion, 10) >= 13;
  const remedy = curable ? '; --enable-deterministic-build leaves it out of the beams' : '';
  return passed('build-paths', `nothing loads from ${tree}, though ${mentions.length} files mention it${remedy}`);
}
