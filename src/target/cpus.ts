import type { ByteOrder, ElfIdentity } from '../readers/elf/types.js';

export interface Cpu {
  /** The name that triplets most often use. */
  cpu: string;
  /** ELF's `e_machine`. */
  elfMachine: number;
  bits: 32 | 64;
  byteOrder: ByteOrder;
  /** The qemu-user program that runs its code. */
  qemu: string;
}

type Row = [spellings: RegExp, cpu: string, elfMachine: number, bits: 32 | 64, byteOrder: ByteOrder, qemu: string];

// The first row that matches counts, so big-endian ARM stands before the rest of ARM.
const rows: Row[] = [
  [/^(x86_64(_v\d)?|amd64)$/, 'x86_64', 62, 64, 'little', 'x86_64'],
  [/^(i[3-7]86|x86)$/, 'i686', 3, 32, 'little', 'i386'],
  [/^aarch64_be$/, 'aarch64_be', 183, 64, 'big', 'aarch64_be'],
  [/^(aarch64|arm64e?)$/, 'aarch64', 183, 64, 'little', 'aarch64'],
  [/^(armeb\w*|armv\w+eb|armv\d\w*b)$/, 'armeb', 40, 32, 'big', 'armeb'],
  [/^(arm(el|hf|v\d\w*)?|thumb(v\d\w*)?|xscale)$/, 'arm', 40, 32, 'little', 'arm'],
  [/^(powerpc|ppc)64(le|el)$/, 'powerpc64le', 21, 64, 'little', 'ppc64le'],
  [/^(powerpc|ppc)64$/, 'powerpc64', 21, 64, 'big', 'ppc64'],
  [/^(powerpc|ppc)(spe|32|\d{3})?$/, 'powerpc', 20, 32, 'big', 'ppc'],
  [/^riscv64[a-z]*$/, 'riscv64', 243, 64, 'little', 'riscv64'],
  [/^riscv32[a-z]*$/, 'riscv32', 243, 32, 'little', 'riscv32'],
  [/^s390x$/, 's390x', 22, 64, 'big', 's390x'],
  [/^mips(isa)?64(r\d)?el$/, 'mips64el', 8, 64, 'little', 'mips64el'],
  [/^mips(isa)?64(r\d)?$/, 'mips64', 8, 64, 'big', 'mips64'],
  [/^mips(isa32)?(r\d)?el$/, 'mipsel', 8, 32, 'little', 'mipsel'],
  [/^mips(isa32)?(r\d)?(eb)?$/, 'mips', 8, 32, 'big', 'mips'],
  [/^loongarch64$/, 'loongarch64', 258, 64, 'little', 'loongarch64'],
  [/^sparc(64|v9)$/, 'sparc64', 43, 64, 'big', 'sparc64'],
  [/^sparc(v8)?$/, 'sparc', 2, 32, 'big', 'sparc'],
  [/^m68k$/, 'm68k', 4, 32, 'big', 'm68k'],
  [/^sh4a?eb$/, 'sh4eb', 42, 32, 'big', 'sh4eb'],
  [/^sh4a?$/, 'sh4', 42, 32, 'little', 'sh4'],
  [/^alpha(ev\d+)?$/, 'alpha', 0x9026, 64, 'little', 'alpha'],
  [/^hppa(1\.[01]|2\.0)?$/, 'hppa', 15, 32, 'big', 'hppa'],
  [/^microblazeel$/, 'microblazeel', 189, 32, 'little', 'microblazeel'],
  [/^microblaze$/, 'microblaze', 189, 32, 'big', 'microblaze'],
  [/^nios2$/, 'nios2', 113, 32, 'little', 'nios2'],
  [/^or1k$/, 'or1k', 92, 32, 'big', 'or1k'],
];

function toCpu([, cpu, elfMachine, bits, byteOrder, qemu]: Row): Cpu {
  return { cpu, elfMachine, bits, byteOrder, qemu: `qemu-${qemu}` };
}

/** The facts of a CPU, by any usual spelling of its name. */
export function cpuNamed(name: string): Cpu | undefined {
  const row = rows.find(([spellings]) => spellings.test(name));
  return row && toCpu(row);
}

export function cpuForElf({ machine, bits, byteOrder }: ElfIdentity): Cpu | undefined {
  return rows.map(toCpu).find((cpu) => cpu.elfMachine === machine && cpu.bits === bits && cpu.byteOrder === byteOrder);
}

/** Such as `powerpc (32-bit, big-endian)`. */
export function describeCpu(elf: ElfIdentity): string {
  return `${cpuForElf(elf)?.cpu ?? `ELF machine ${elf.machine}`} (${elf.bits}-bit, ${elf.byteOrder}-endian)`;
}
