import { distance } from 'fastest-levenshtein';
import type { ElfIdentity } from '../readers/elf/types.js';
import type { Tool } from '../system/exec/tools.js';
import { InputError } from '../system/report/errors.js';
import type { Cpu } from './cpus.js';
import { cpuForElf, cpuNamed } from './cpus.js';
import { parseTriplet } from './triplet.js';

/** What each package format, and `uname -m`, calls the target's CPU. */
export type Architectures = Record<'deb' | 'rpm' | 'ipk' | 'oci' | 'uname', string> & { ociVariant?: string };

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

function complete(row: Row): Target {
  const { name, triplet, architectures } = row;
  const cpu = parseTriplet(triplet)?.facts as Cpu;
  const toolchain =
    cpu.cpu === ownCpu
      ? { libcFolder: '/', tools: ownToolchain(triplet) }
      : { libcFolder: `/usr/${triplet}`, tools: debianToolchain(triplet, architectures.deb) };
  return { ...cpu, conf: `${name}.conf`, platform: 'linux', libc: 'glibc', packaged: true, ...toolchain, ...row };
}

const rows: Row[] = [
  {
    name: 'ppc',
    aliases: ['powerpc', 'ppc32'],
    triplet: 'powerpc-linux-gnu',
    architectures: { deb: 'powerpc', rpm: 'ppc', ipk: 'powerpc', oci: 'ppc', uname: 'ppc' },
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
    architectures: { deb: 'arm64', rpm: 'aarch64', ipk: 'aarch64', oci: 'arm64', uname: 'aarch64' },
    openssl: 'linux-aarch64',
  },
  {
    name: 'armhf',
    aliases: ['arm', 'armv7'],
    triplet: 'arm-linux-gnueabihf',
    architectures: { deb: 'armhf', rpm: 'armv7hl', ipk: 'armv7a', oci: 'arm', ociVariant: 'v7', uname: 'armv7l' },
    openssl: 'linux-armv4',
  },
  {
    name: 'riscv64',
    aliases: [],
    triplet: 'riscv64-linux-gnu',
    architectures: { deb: 'riscv64', rpm: 'riscv64', ipk: 'riscv64', oci: 'riscv64', uname: 'riscv64' },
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
    architectures: { deb: 'mipsel', rpm: 'mipsel', ipk: 'mipsel', oci: 'mipsle', uname: 'mips' },
    openssl: 'linux-mips32',
  },
  {
    name: 'x86_64',
    aliases: ['amd64', 'x64'],
    triplet: 'x86_64-linux-gnu',
    architectures: { deb: 'amd64', rpm: 'x86_64', ipk: 'x86_64', oci: 'amd64', uname: 'x86_64' },
    openssl: 'linux-x86_64',
  },
  {
    name: 'x86_64-musl',
    aliases: ['musl'],
    triplet: 'x86_64-linux-musl',
    libc: 'musl',
    packaged: false,
    libcFolder: '/',
    tools: [{ name: 'x86_64-linux-musl-gcc', packages: ['musl-dev'] }],
    architectures: { deb: 'amd64', rpm: 'x86_64', ipk: 'x86_64', oci: 'amd64', uname: 'x86_64' },
    openssl: 'linux-x86_64',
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
    architectures: { deb: 'amd64', rpm: 'x86_64', ipk: 'x86_64', oci: 'amd64', uname: 'x86_64' },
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
  const libc = elf.interpreter?.includes('ld-musl') ? 'musl' : 'glibc';
  // ARM's soft-float ABI has a loader of its own.
  if (elf.interpreter?.endsWith('/ld-linux.so.3')) return undefined;
  return targets.find((target) => target.cpu === cpuForElf(elf)?.cpu && target.libc === libc);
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
