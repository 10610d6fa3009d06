import { join } from 'node:path';
import { readArchiveMembers } from '../../../readers/elf/archive.js';
import type { Binary } from '../../../readers/elf/binaries.js';
import { sameCpu } from '../../../readers/elf/read.js';
import type { Elf, ElfIdentity } from '../../../readers/elf/types.js';
import { type Check, failed, firstFew, passed } from '../../../release/checks/check.js';
import type { Subject } from '../../../release/checks/subject.js';
import { walk } from '../../../system/files/walk.js';
import { describeCpu } from '../../../target/cpus.js';
import { parseTriplet } from '../../../target/triplet.js';

const arm: number = 40;
const armFloatFlags: number = 0x600;

function problemWith({ path, elf }: Binary, cpu: ElfIdentity, emulator: Elf): string | undefined {
  if (!sameCpu(elf, cpu)) return `${path} is for ${describeCpu(elf)}`;
  if (path.endsWith('.so') && elf.type !== 'shared') return `${path} is ${elf.type}, not a shared library`;
  if (elf.interpreter && emulator.interpreter && elf.interpreter !== emulator.interpreter) {
    return `${path} is for the loader ${elf.interpreter}, but the emulator for ${emulator.interpreter}`;
  }
  const floats = [elf, emulator].map(({ machine, flags }) => (machine === arm ? flags & armFloatFlags : 0));
  return floats.includes(0) || floats[0] === floats[1] ? undefined : `${path} passes floats unlike the emulator`;
}

function wrongLibc({ interpreter }: Elf, host: string | undefined): string[] {
  const { os, abi = '' } = parseTriplet(host ?? '') ?? {};
  if (os !== 'linux' || interpreter === undefined || !/^(gnu|musl)/.test(abi)) return [];
  return interpreter.includes('musl') === abi.includes('musl') ? [] : [`the emulator's loader is ${interpreter}`];
}

/** Every ELF file, and every member of a static library, is for the target. */
export function checkBinaries({ release, binaries, damaged, cpu, host }: Subject): Check {
  const emulator = release.elf;
  if (emulator === undefined || cpu === undefined) {
    return failed('binaries', `${release.emulator} is not an ELF file`, 'build the release again');
  }
  const archives = walk(release.root).filter(({ path, kind }) => kind === 'file' && path.endsWith('.a'));
  const problems = [
    ...damaged,
    ...binaries.flatMap((binary) => problemWith(binary, cpu, emulator) ?? []),
    ...archives.flatMap(({ path }) => {
      const foreign = readArchiveMembers(join(release.root, path)).find((member) => !sameCpu(member, cpu));
      return foreign ? `${path} holds code for ${describeCpu(foreign)}` : [];
    }),
    ...wrongLibc(emulator, host),
  ];
  if (problems.length === 0) {
    return passed('binaries', `${binaries.length} ELF files and ${archives.length} archives are ${describeCpu(cpu)}`);
  }
  const fix = problems.some((problem) => problem.endsWith('not a shared library'))
    ? 'link NIFs with -shared: see DED_LD and DED_LDFLAGS in the conf'
    : "build those files again with the target's compiler, in a clean tree";
  return failed('binaries', `the target is ${host ?? describeCpu(cpu)}, but ${firstFew(problems, '; ')}`, fix);
}
