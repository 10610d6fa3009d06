// Finds a row of the target table, by a name, a triplet or a binary.

import { distance } from 'fastest-levenshtein';
import type { Elf, ElfIdentity } from '../readers/elf/types.js';
import type { Tool } from '../system/exec/tools.js';
import { holdsText } from '../system/files/search.js';
import { InputError } from '../system/report/errors.js';
import { cpuForElf } from './cpus.js';
import { type Target, targets } from './table.js';
import { parseTriplet } from './triplet.js';

function servesCpu({ serves }: Target, host: string): boolean {
  return serves?.test(host) ?? true;
}

/** The row with a triplet's CPU, system and ABI, whatever its vendor. Its own code may need a newer CPU than the triplet's. */
export function targetForHost(host: string): Target | undefined {
  const wanted = parseTriplet(host);
  if (wanted === undefined) return undefined;
  const family = targets.filter(({ cpu, triplet }) => {
    const own = parseTriplet(triplet);
    const abi = wanted.abi || (wanted.os === 'linux' ? 'gnu' : '');
    return cpu === wanted.facts?.cpu && own?.os === wanted.os && own.abi === abi;
  });
  return family.find((target) => servesCpu(target, host)) ?? family[0];
}

/** The Linux row that an ELF file belongs to. Only a program's interpreter tells musl from glibc. */
export function targetForElf(elf: ElfIdentity): Target | undefined {
  const ofCpu = targets.filter(({ cpu }) => cpu === cpuForElf(elf)?.cpu);
  if (elf.interpreter?.includes('ld-musl')) return ofCpu.find(({ loader }) => loader === elf.interpreter);
  // ARM's soft-float ABI has a loader of its own.
  if (elf.interpreter?.endsWith('/ld-linux.so.3')) return undefined;
  return ofCpu.find(({ libc }) => libc === 'glibc');
}

/** The row of an emulator. It holds its own triplet, which tells what its loader does not. */
export function targetForEmulator(elf: Elf): Target | undefined {
  if (!(elf.interpreter?.includes('ld-musl') ?? holdsText(elf.path, ['-linux-musl']))) return targetForElf(elf);
  const [usual, ...others] = targets.filter(
    ({ cpu, libc, loader }) => cpu === cpuForElf(elf)?.cpu && libc === 'musl' && loader === (elf.interpreter ?? loader),
  );
  return others.find(({ triplet }) => holdsText(elf.path, [triplet.replace('-', '-unknown-')])) ?? usual;
}

/** The usual row with musl for a CPU. */
export function muslTargetFor(cpu: string | undefined): Target | undefined {
  return targets.find((target) => target.cpu === cpu && target.libc === 'musl');
}

/** The compiler that Debian has under the target's triplet, if any. */
export function debiansTools(target: Target | undefined): Tool[] {
  return target?.packagedTools ?? target?.tools ?? [];
}

/** The row for a short name or a triplet. */
export function findTarget(name: string): Target {
  const wanted = name.trim().toLowerCase();
  const named = targets.find((row) => [row.name, ...row.aliases].includes(wanted));
  if (named) return named;
  const found = targetForHost(wanted);
  if (found && servesCpu(found, wanted)) return found;
  if (found) {
    const older = targets.find((row) => row.cpu === found.cpu && servesCpu(row, wanted));
    throw new InputError(`the code of the target ${found.name} needs a newer CPU than that of ${wanted}`, {
      hint: `give ${older ? `--target ${older.name}, or ` : ''}--xcomp-conf with a compiler for that CPU`,
    });
  }
  const near = targets
    .flatMap((row) => [row.name, ...row.aliases, row.triplet])
    .map((spelling) => ({ spelling, edits: distance(wanted.slice(0, 100), spelling) }))
    .sort((a, b) => a.edits - b.edits)
    .find(({ spelling, edits }) => edits <= Math.min(2, spelling.length / 3));
  const choices = `the targets are ${targets.map((row) => row.name).join(', ')}; for any other, give --xcomp-conf`;
  throw new InputError(`unknown target ${JSON.stringify(name)}`, {
    hint: near ? `did you mean ${near.spelling}? ${choices}` : choices,
  });
}
