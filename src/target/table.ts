import { runsUbuntu } from '../system/debian/repositories.js';
import type { Tool } from '../system/exec/tools.js';
import type { Cpu } from './cpus.js';
import { cpuNamed } from './cpus.js';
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
  /** QEMU's name for the oldest CPU that its releases run on. */
  oldestCpu?: string;
  /** Whether its CPU lacks something that Debian's binaries for the same family need. */
  belowDebian?: boolean;
  /** The spellings of the CPU in triplets that it serves, where the family has older members. */
  serves?: RegExp;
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

const armv7OrLater: RegExp = /^(?!armv[3-6])/;

// clang knows the e500 only with SPE, and leaves out the two macros by which GCC tells musl that there is no FPU.
// It would also turn `a * b + c` into a call of fma, even inside musl's fma, which then never returns.
const e500Flags: string = '-mcpu=e500 -mno-spe -msoft-float -D_SOFT_FLOAT -D__NO_FPRS__ -ffp-contract=off';

// Of two rows with one CPU and C library, the usual one comes first. Ubuntu's compilers assume newer CPUs than Debian's.
const rows: Row[] = [
  {
    name: 'ppc',
    aliases: ['powerpc', 'ppc32'],
    triplet: 'powerpc-linux-gnu',
    architectures: ppc,
    openssl: 'linux-ppc',
    oldestCpu: '603e',
    packaged: false,
  },
  {
    name: 'ppc64',
    aliases: ['powerpc64'],
    triplet: 'powerpc64-linux-gnu',
    architectures: { deb: 'ppc64', rpm: 'ppc64', ipk: 'powerpc64', oci: 'ppc64', uname: 'ppc64' },
    openssl: 'linux-ppc64',
    // QEMU's 970 and POWER5 clear only a part of a cache line with dcbz, which breaks memset. The e5500 has no fsqrt.
    oldestCpu: 'power7',
    packaged: false,
  },
  {
    name: 'ppc64le',
    aliases: ['powerpc64le', 'ppc64el'],
    triplet: 'powerpc64le-linux-gnu',
    architectures: { deb: 'ppc64el', rpm: 'ppc64le', ipk: 'powerpc64le', oci: 'ppc64le', uname: 'ppc64le' },
    openssl: 'linux-ppc64le',
    oldestCpu: runsUbuntu() ? 'power9' : 'power8',
  },
  {
    name: 'aarch64',
    aliases: ['arm64'],
    triplet: 'aarch64-linux-gnu',
    architectures: aarch64,
    openssl: 'linux-aarch64',
    oldestCpu: 'cortex-a53',
  },
  {
    name: 'armhf',
    aliases: ['arm', 'armv7'],
    triplet: 'arm-linux-gnueabihf',
    cpuFlags: armv7Flags.split(' '),
    architectures: armhf,
    openssl: 'linux-armv4',
    oldestCpu: 'cortex-a8',
    serves: armv7OrLater,
  },
  {
    name: 'riscv64',
    aliases: [],
    triplet: 'riscv64-linux-gnu',
    architectures: riscv64,
    openssl: 'linux64-riscv64',
    oldestCpu: 'sifive-u54',
  },
  {
    name: 's390x',
    aliases: [],
    triplet: 's390x-linux-gnu',
    architectures: { deb: 's390x', rpm: 's390x', ipk: 's390x', oci: 's390x', uname: 's390x' },
    openssl: 'linux64-s390x',
    // QEMU can emulate no real model, as each has facilities that it lacks.
    oldestCpu: 'qemu',
  },
  {
    name: 'mipsel',
    aliases: [],
    triplet: 'mipsel-linux-gnu',
    architectures: mipsel,
    openssl: 'linux-mips32',
    oldestCpu: '24Kf',
  },
  {
    name: 'i686',
    aliases: ['x86'],
    triplet: 'i686-linux-gnu',
    architectures: { deb: 'i386', rpm: 'i686', ipk: 'i686', oci: '386', uname: 'i686' },
    openssl: 'linux-x86',
    oldestCpu: 'pentium2',
    serves: /^(?!i[345]86)/,
    // Debian builds its own packages for i386 with SSE2 from version 13.
    packaged: false,
  },
  {
    name: 'x86_64',
    aliases: ['amd64', 'x64'],
    triplet: 'x86_64-linux-gnu',
    architectures: x86_64,
    openssl: 'linux-x86_64',
    oldestCpu: 'Opteron_G1',
  },
  {
    name: 'x86_64-musl',
    aliases: ['musl'],
    ...musl('x86_64', '', 'x86_64', ''),
    packagedTools: [{ name: 'x86_64-linux-musl-gcc', packages: ['musl-dev'] }],
    architectures: { ...x86_64, alpine: 'x86_64', openwrt: 'x86_64' },
    openssl: 'linux-x86_64',
    oldestCpu: 'Opteron_G1',
  },
  {
    name: 'aarch64-musl',
    aliases: ['arm64-musl'],
    ...musl('aarch64', '', 'aarch64', '-mno-outline-atomics'),
    architectures: { ...aarch64, alpine: 'aarch64', openwrt: 'aarch64_generic' },
    openssl: 'linux-aarch64',
    oldestCpu: 'cortex-a53',
  },
  {
    name: 'armhf-musl',
    aliases: ['armv7-musl'],
    ...musl('arm', 'eabihf', 'armhf', armv7Flags),
    architectures: { ...armhf, alpine: 'armv7', openwrt: 'arm_cortex-a7_neon-vfpv4' },
    openssl: 'linux-armv4',
    oldestCpu: 'cortex-a8',
    serves: armv7OrLater,
  },
  {
    name: 'armv6-musl',
    aliases: [],
    ...musl('armv6', 'eabihf', 'armhf', '-mcpu=arm1176jzf-s -mfpu=vfp -mfloat-abi=hard'),
    architectures: {
      ...{ ...armhf, rpm: 'armv6hl', ipk: 'armv6', ociVariant: 'v6', uname: 'armv6l' },
      ...{ alpine: 'armhf', openwrt: 'arm_arm1176jzf-s_vfp' },
    },
    openssl: 'linux-armv4',
    oldestCpu: 'arm1176',
    serves: /^armv6/,
    belowDebian: true,
  },
  {
    name: 'mips-musl',
    aliases: [],
    ...musl('mips', '', 'mips-sf', '-march=mips32r2 -msoft-float'),
    architectures: { ...mips, alpine: 'mips', openwrt: 'mips_24kc' },
    openssl: 'linux-mips32',
    oldestCpu: '24Kc',
    belowDebian: true,
  },
  {
    name: 'mipsel-musl',
    aliases: [],
    ...musl('mipsel', '', 'mipsel-sf', '-march=mips32r2 -msoft-float'),
    architectures: { ...mipsel, alpine: 'mipsel', openwrt: 'mipsel_24kc' },
    openssl: 'linux-mips32',
    oldestCpu: '24Kc',
    belowDebian: true,
  },
  {
    name: 'ppc-musl',
    aliases: ['powerpc-musl'],
    ...musl('powerpc', '', 'powerpc', ''),
    architectures: { ...ppc, alpine: 'ppc', openwrt: 'powerpc_464fp' },
    openssl: 'linux-ppc',
    oldestCpu: '603e',
  },
  {
    name: 'ppc-e500v2',
    aliases: ['e500v2'],
    ...musl('powerpc', 'sf', 'powerpc-sf', e500Flags),
    architectures: { ...ppc, deb: 'powerpcspe', ipk: 'ppce500v2', alpine: 'ppc', openwrt: 'powerpc_8548' },
    openssl: 'linux-ppc',
    oldestCpu: 'e500v2',
    belowDebian: true,
  },
  {
    name: 'riscv64-musl',
    aliases: [],
    // Before version 15, lld cannot link code that asks to be relaxed.
    ...musl('riscv64', '', 'riscv64', '-march=rv64gc -mabi=lp64d -mno-relax'),
    architectures: { ...riscv64, alpine: 'riscv64', openwrt: 'riscv64_generic' },
    openssl: 'linux64-riscv64',
    oldestCpu: 'sifive-u54',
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
