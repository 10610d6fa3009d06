import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Check, failed, firstFew, passed } from '../../../release/checks/check.js';
import type { Subject } from '../../../release/checks/subject.js';

/** The programs that every node starts, and the ERTS version that brought each. */
const programs: [name: string, since: number][] = [
  ['erlexec', 0],
  ['inet_gethost', 0],
  ['erl_child_setup', 8],
];

/** The release has what a node needs on the board. The launcher stands in for these files, so it would not notice. */
export function checkLayout({ release, binaries }: Subject): Check {
  const { root, binFolder, ertsVersion, installed, name } = release;
  const needed = [
    ...programs.filter(([, since]) => Number.parseInt(ertsVersion, 10) >= since).map(([of]) => `${binFolder}/${of}`),
    ...(installed ? ['bin/start.boot'] : ['Install', `${binFolder}/erl.src`, `releases/${name}/start_clean.boot`]),
  ];
  const missing = needed.filter((path) => !existsSync(join(root, path)));
  if (missing.length > 0) return failed('layout', `missing: ${firstFew(missing)}`, 'make the release again');

  const ertsPrograms = binaries.filter(({ path, elf }) => elf.isProgram && path.startsWith(`${binFolder}/`));
  const notExecutable = [...ertsPrograms.map(({ path }) => path), ...(installed ? ['bin/erl'] : [])].filter(
    (path) => (statSync(join(root, path)).mode & 0o100) === 0,
  );
  if (notExecutable.length > 0) {
    return failed('layout', `not executable: ${firstFew(notExecutable)}`, 'copy the release with its permissions');
  }
  if (!installed) return passed('layout', 'ready for install');
  const script = readFileSync(join(root, 'bin/erl'), 'utf8');
  if (script.trim() === '' || script.includes('%FINAL_ROOTDIR%')) {
    return failed('layout', 'Install did not write a prefix into bin/erl', 'run `install` with --prefix');
  }
  const prefix = /^\s*ROOTDIR=(?:\$\(find_rootdir "\$0" )?"?(\/[^"\n]*)/m.exec(script)?.[1];
  return passed('layout', prefix ? `installed for ${prefix}` : 'installed');
}
