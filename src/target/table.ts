import { distance } from 'fastest-levenshtein';
import type { ElfIdentity } from '../readers/elf/types.js';
import type { Tool } from '../system/exec/tools.js';
import { InputError } from '../system/report/errors.js';
import type { Cpu } from './cpus.js';
import { cpuForElf, cpuNamed } from './cpus.js';
import { parseTriplet } from './triplet.js';

/** What each package format, and `uname -m`, calls the target's CPU. */
export type Architectures = Record<'deb' | 'rpm' | 'ipk' | 'oci' | 'uname', string> & {
  ociVariant?: string;
  alpine?: string;
  openwrt?: string;
};

export interface Target extends Cpu {
  name: string;
  aliases: string[];
  triplet: string;
  /** The name of its conf in `xcomp/`. */
  conf: string;
  platform: 'linux' | 'windows';
  libc: 'glibc' | 'musl' | 'msvcrt';
  /** Where the C library of Debian's toolchain is: the value for `QEMU_LD_PREFIX`. */
  libcFolder: string;
  /** The toolchain. What runs its programs is not among these. */
  tools: Tool[];
  architectures: Architectures;
  /** The name that OpenSSL's `Configure` has for it. */
  openssl: string;
  /** Whether Debian may have libraries for it. If not, its sysroot is built from source. */
  packaged: boolean;
  /** For musl: the loader's path, which tells the ABI. */
  loader?: string;
  /** The flags that choose its CPU and ABI, where otp-cross makes the toolchain. */
  cpuFlags?: string[];
  /** The glibc that it is built against, where that is not the build machine's. */
  glibc?: string;
  /** Debian's compiler for a conf that names the triplet, where `tools` are not that. */
  packagedTools?: Tool[];
}

type Row = Pick<Target, 'name' | 'aliases' | 'triplet' | 'architectures' | 'openssl'> & Partial<Target>;

function debianToolchain(triplet: string, architecture: string): Tool[] {
  const suffix = triplet.replaceAll('_', '-');
  return [
    { name: `${triplet}-gcc`, packages: [`gcc-${suffix}`] },
    { name: `${triplet}-g++`, packages: [`g++-${suffix}`] },
    { name: `/usr/${triplet}/include/stdio.h`, packages: [`libc6-dev-${architecture}-cross`] },
  ];
}

// For the build machine's own CPU, Debian has the ordinary toolchain and no cross one.
const ownCpu: string | undefined = cpuNamed(process.arch === 'x64' ? 'x86_64' : process.arch)?.cpu;

function ownToolchain(triplet: string): Tool[] {
  return [
    { name: `${triplet}-gcc`, packages: ['gcc'] },
    { name: `${triplet}-g++`, packages: ['g++'] },
    { name: '/usr/include/stdio.h', packages: ['libc6-dev'] },
  ];
}

/** What the toolchains that otp-cross makes are made of. */
export const llvmTools: Tool[] = [
  { name: 'clang', packages: ['clang'] },
  { name: 'ld.lld', packages: ['lld'] },
  { name: 'llvm-ar', packages: ['llvm'] },
];

function musl(cpu: string, abi: string, loader: string, cpuFlags: string): Pick<Row, 'triplet'> & Partial<Target> {
  return {
    ...{ triplet: `${cpu}-linux-musl${abi}`, libc: 'musl', packaged: false, libcFolder: '/' },
    ...{ tools: llvmTools, packagedTools: [], loader: `/lib/ld-musl-${loader}.so.1` },
    cpuFlags: cpuFlags.split(' ').filter(Boolean),
  };
}

function complete(row: Row): Target {
  const { name, triplet, architectures } = row;
  const cpu = parseTriplet(triplet)?.facts as Cpu;
  const toolchain =
    cpu.cpu === ownCpu
      ? { libcFolder: '/', tools: ownToolchain(triplet) }
      : { libcFolder: `/usr/${triplet}`, tools: debianToolchain(triplet, architectures.deb) };
  return { ...cpu, conf: `${name}.conf`, platform: 'linux', libc: 'glibc', packaged: true, ...toolchain, ...row };
}

const ppc: Architectures = { deb: 'powerpc', rpm: 'ppc', ipk: 'powerpc', oci: 'ppc', uname: 'ppc' };
const aarch64: Architectures = { deb: 'arm64', rpm: 'aarch64', ipk: 'aarch64', oci: 'arm64', uname: 'aarch64' };
const armhf: Architectures = {
  deb: 'armhf',
  rpm: 'armv7hl',
  ipk: 'armv7a',
  oci: 'arm',
  ociVariant: 'v7',
  uname: 'armv7l',
};
const riscv64: Architectures = { deb: 'riscv64', rpm: 'riscv64', ipk: 'riscv64', oci: 'riscv64', uname: 'riscv64' };
const mips: Architectures = { deb: 'mips', rpm: 'mips', ipk: 'mips', oci: 'mips', uname: 'mips' };
const mipsel: Architectures = { deb: 'mipsel', rpm: 'mipsel', ipk: 'mipsel', oci: 'mipsle', uname: 'mips' };
const x86_64: Architectures = { deb: 'amd64', rpm: 'x86_64', ipk: 'x86_64', oci: 'amd64', uname: 'x86_64' };

const armv7Flags: string = '-march=armv7-a -mfpu=vfpv3-d16 -mfloat-abi=hard';

const rows: Row[] = [
  {
    name: 'ppc',
    aliases: ['powerpc', 'ppc32'],
    triplet: 'powerpc-linux-gnu',
    architectures: ppc,
    openssl: 'linux-ppc',
    packaged: false,
  },
  {
    name: 'ppc64le',
    aliases: ['powerpc64le', 'ppc64el'],
    triplet: 'powerpc64le-linux-gnu',
    architectures: { deb: 'ppc64el', rpm: 'ppc64le', ipk: 'powerpc64le', oci: 'ppc64le', uname: 'ppc64le' },
    openssl: 'linux-ppc64le',
  },
  {
    name: 'aarch64',
    aliases: ['arm64'],
    triplet: 'aarch64-linux-gnu',
    architectures: aarch64,
    openssl: 'linux-aarch64',
  },
  {
    name: 'armhf',
    aliases: ['arm', 'armv7'],
    triplet: 'arm-linux-gnueabihf',
    cpuFlags: armv7Flags.split(' '),
    architectures: armhf,
    openssl: 'linux-armv4',
  },
  {
    name: 'riscv64',
    aliases: [],
    triplet: 'riscv64-linux-gnu',
    architectures: riscv64,
    openssl: 'linux64-riscv64',
  },
  {
    name: 's390x',
    aliases: [],
    triplet: 's390x-linux-gnu',
    architectures: { deb: 's390x', rpm: 's390x', ipk: 's390x', oci: 's390x', uname: 's390x' },
    openssl: 'linux64-s390x',
  },
  {
    name: 'mipsel',
    aliases: [],
    triplet: 'mipsel-linux-gnu',
    architectures: mipsel,
    openssl: 'linux-mips32',
  },
  {
    name: 'x86_64',
    aliases: ['amd64', 'x64'],
    triplet: 'x86_64-linux-gnu',
    architectures: x86_64,
    openssl: 'linux-x86_64',
  },
  {
    name: 'x86_64-musl',
    aliases: ['musl'],
    ...musl('x86_64', '', 'x86_64', ''),
    packagedTools: [{ name: 'x86_64-linux-musl-gcc', packages: ['musl-dev'] }],
    architectures: { ...x86_64, alpine: 'x86_64', openwrt: 'x86_64' },
    openssl: 'linux-x86_64',
  },
  {
    name: 'aarch64-musl',
    aliases: ['arm64-musl'],
    ...musl('aarch64', '', 'aarch64', '-mno-outline-atomics'),
    architectures: { ...aarch64, alpine: 'aarch64', openwrt: 'aarch64_generic' },
    openssl: 'linux-aarch64',
  },
  {
    name: 'armhf-musl',
    aliases: ['armv7-musl'],
    ...musl('arm', 'eabihf', 'armhf', armv7Flags),
    architectures: { ...armhf, alpine: 'armv7', openwrt: 'arm_cortex-a7_neon-vfpv4' },
    openssl: 'linux-armv4',
  },
  {
    name: 'mips-musl',
    aliases: [],
    ...musl('mips', '', 'mips-sf', '-march=mips32r2 -msoft-float'),
    architectures: { ...mips, alpine: 'mips', openwrt: 'mips_24kc' },
    openssl: 'linux-mips32',
  },
  {
    name: 'mipsel-musl',
    aliases: [],
    ...musl('mipsel', '', 'mipsel-sf', '-march=mips32r2 -msoft-float'),
    architectures: { ...mipsel, alpine: 'mipsel', openwrt: 'mipsel_24kc' },
    openssl: 'linux-mips32',
  },
  {
    name: 'ppc-musl',
    aliases: ['powerpc-musl'],
    ...musl('powerpc', '', 'powerpc', ''),
    architectures: { ...ppc, alpine: 'ppc', openwrt: 'powerpc_464fp' },
    openssl: 'linux-ppc',
  },
  {
    name: 'riscv64-musl',
    aliases: [],
    // Before version 15, lld cannot link code that asks to be relaxed.
    ...musl('riscv64', '', 'riscv64', '-march=rv64gc -mabi=lp64d -mno-relax'),
    architectures: { ...riscv64, alpine: 'riscv64', openwrt: 'riscv64_generic' },
    openssl: 'linux64-riscv64',
  },
  {
    name: 'win64',
    aliases: ['windows', 'mingw64'],
    triplet: 'x86_64-w64-mingw32',
    platform: 'windows',
    libc: 'msvcrt',
    packaged: false,
    libcFolder: '/usr/x86_64-w64-mingw32',
    tools: [
      { name: 'x86_64-w64-mingw32-gcc', packages: ['gcc-mingw-w64-x86-64-win32'] },
      { name: 'x86_64-w64-mingw32-g++', packages: ['g++-mingw-w64-x86-64-win32'] },
    ],
    architectures: x86_64,
    openssl: 'mingw64',
  },
];

export const targets: Target[] = rows.map(complete);

/** The row with a triplet's CPU, system and ABI, whatever its vendor. */
export function targetForHost(host: string): Target | undefined {
  const wanted = parseTriplet(host);
  if (wanted === undefined) return undefined;
  return targets.find(({ cpu, triplet }) => {
    const own = parseTriplet(triplet);
    const abi = wanted.abi || (wanted.os === 'linux' ? 'gnu' : '');
    return cpu === wanted.facts?.cpu && own?.os === wanted.os && own.abi === abi;
  });
}

/** The Linux row that an ELF file belongs to. Only a program's interpreter tells musl from glibc. */
export function targetForElf(elf: ElfIdentity): Target | undefined {
  const ofCpu = targets.filter(({ cpu }) => cpu === cpuForElf(elf)?.cpu);
  if (elf.interpreter?.includes('ld-musl')) return ofCpu.find(({ loader }) => loader === elf.interpreter);
  // ARM's soft-float ABI has a loader of its own.
  if (elf.interpreter?.endsWith('/ld-linux.so.3')) return undefined;
  return ofCpu.find(({ libc }) => libc === 'glibc');
}

/** The row with musl for a CPU. */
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
  const found = targets.find((row) => [row.name, ...row.aliases].includes(wanted)) ?? targetForHost(wanted);
  if (found) return found;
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
