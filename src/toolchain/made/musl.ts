import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withApt } from '../../system/debian/apt.js';
import { packageField, unpackPackage } from '../../system/debian/packages.js';
import { ownArchitecture } from '../../system/debian/repositories.js';
import { type DebianSource, fetchDebianSources } from '../../system/debian/source.js';
import type { Command } from '../../system/exec/command.js';
import { run } from '../../system/exec/process.js';
import { requireTools, type Tool } from '../../system/exec/tools.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { confineLinks } from '../../system/files/links.js';
import type { Context } from '../../system/report/context.js';
import type { Action } from '../../system/steps/step.js';
import { execute } from '../../system/tasks/execute.js';
import type { Target } from '../../target/table.js';
import { targets } from '../../target/table.js';
import { libraryTask, type Places, type Recipe } from '../library/build.js';
import { recipeEnvironment } from '../roots/environment.js';
import type { SysrootComponent } from '../roots/manifest.js';
import { builtComponent, packagedComponent } from '../roots/manifest.js';
import { toolchainTemplate } from './place.js';
import { clangInputs, programName, writeScripts } from './scripts.js';

export const muslTools: Tool[] = ['cmake', 'python3'].map((name) => ({ name, packages: [name] }));

function llvmParts(major: number): string[] {
  return [
    ...['runtimes', 'cmake', 'llvm/cmake', 'llvm/utils/llvm-lit', 'libunwind', 'libcxxabi', 'libcxx'],
    ...['compiler-rt/lib', 'compiler-rt/LICENSE.TXT'],
    // libc++ then takes its parsing of numbers from LLVM's C library.
    ...(major >= 20 ? ['libc'] : []),
  ];
}

/** Debian's name for the CPU's kernel headers, and the folder that they unpack to. Both byte orders of MIPS have the same. */
function kernelHeaders({ cpu }: Target): [name: string, folder: string] {
  const twin = targets.find((each) => each.libc === 'glibc' && each.cpu === cpu.replace(/^mips$/, 'mipsel')) as Target;
  return [`linux-libc-dev-${twin.architectures.deb}-cross`, `usr/${twin.triplet}/include`];
}

function unpackKernelHeaders(folder: string, target: Target, context: Context): Promise<SysrootComponent> {
  return ownArchitecture().then((architecture) =>
    withApt(`the kernel's headers for ${target.name}`, { architecture, universe: true }, context, async (apt) => {
      const deb = await unpackPackage(apt, kernelHeaders(target)[0], folder);
      // From Debian 14 it holds only links into this package.
      if (/\blinux-libc-dev\b/.test(await packageField(deb, 'Depends')))
        await unpackPackage(apt, 'linux-libc-dev', folder);
      confineLinks(folder);
      return packagedComponent('linux-headers', 'GPL-2.0-only WITH Linux-syscall-note', deb);
    }),
  );
}

/** One static library, with the ABI library inside it, and an unwinder. */
function cxxOptions(root: string, llvm: string, target: Target): string[] {
  const program = (tool: string): string => join(root, 'bin', programName(target, tool));
  const flags = `-O2 -ffile-prefix-map=${llvm}=llvm`;
  const options = {
    ...{ CMAKE_SYSTEM_NAME: 'Linux', CMAKE_SYSTEM_PROCESSOR: target.cpu, CMAKE_INSTALL_PREFIX: join(root, 'usr') },
    ...{ CMAKE_C_COMPILER: program('clang'), CMAKE_CXX_COMPILER: program('clang++'), CMAKE_AR: program('ar') },
    ...{ CMAKE_RANLIB: program('ranlib'), CMAKE_C_FLAGS: flags, CMAKE_CXX_FLAGS: flags, CMAKE_BUILD_TYPE: 'None' },
    ...{ CMAKE_POSITION_INDEPENDENT_CODE: 'ON', LLVM_ENABLE_RUNTIMES: 'libunwind;libcxxabi;libcxx' },
    LLVM_DEFAULT_TARGET_TRIPLE: target.triplet,
    ...{ LLVM_INCLUDE_TESTS: 'OFF', LIBCXX_INCLUDE_BENCHMARKS: 'OFF', LIBCXX_ENABLE_EXPERIMENTAL_LIBRARY: 'OFF' },
    ...{ LIBCXX_HAS_MUSL_LIBC: 'ON', LIBCXX_CXX_ABI: 'libcxxabi', LIBCXX_ENABLE_STATIC_ABI_LIBRARY: 'ON' },
    ...{ LIBCXXABI_USE_LLVM_UNWINDER: 'ON', LIBCXXABI_HAS_CXA_THREAD_ATEXIT_IMPL: 'OFF' },
  };
  const off = ['LIBCXX', 'LIBCXXABI', 'LIBUNWIND'].flatMap((part) =>
    ['ENABLE_SHARED', 'ENABLE_ASSERTIONS', 'INCLUDE_TESTS', 'INCLUDE_DOCS'].map((option) => `-D${part}_${option}=OFF`),
  );
  return [...Object.entries(options).map(([name, value]) => `-D${name}=${value}`), ...off];
}

/** clang links GCC's libraries by name, and so do the makefiles of NIFs. Each of these stands for what does its job. */
function standIns(root: string, libraries: Record<string, string>): Action {
  const perform = async (): Promise<void> => {
    for (const [name, input] of Object.entries(libraries)) {
      writeAtomically(join(root, 'usr/lib', `lib${name}.a`), `INPUT(-l${input})\n`);
    }
  };
  const scripts = Object.entries(libraries).map(([name, input]) => `-l${input} for -l${name}`);
  return { describe: `write linker scripts that give ${scripts.join(', ')}`, perform };
}

/** The JIT's signal stacks have this size. On a CPU with AMX, a newer musl refuses a stack of the usual one. */
const signalStackSize: number = 32768;

function widenSignalStacks(root: string): Action {
  const perform = async (): Promise<void> => {
    const header = join(root, 'usr/include/bits/signal.h');
    writeFileSync(header, readFileSync(header, 'utf8').replace(/^(#define SIGSTKSZ) \d+$/m, `$1 ${signalStackSize}`));
  };
  return { describe: `set SIGSTKSZ to ${signalStackSize}`, perform };
}

/** The compiler is the one in the destination, which takes each library as soon as that is installed. */
function muslWork(target: Target, { tree, others, destination: root, jobs }: Places): (Command | Action)[] {
  const [llvm = 'LLVM', linux = 'LINUX'] = others;
  const command = (file: string, ...args: string[]): Command => ({ file, args });
  const make = (...args: string[]): Command => command('make', `-j${jobs}`, ...args);
  const notice = (from: string, name: string): Command =>
    command('install', '-Dm644', from, join(root, 'usr/share/doc', name, 'copyright'));
  // With musl's -frounding-math, clang 14 calls through PowerPC's PLT without loading its base, and strdup crashes.
  const flags = target.cpu === 'powerpc' ? ['CFLAGS=-fno-rounding-math'] : [];
  const prepare = async (): Promise<void> => {
    writeScripts(root, target);
    writeFileSync(join(tree, 'builtins.mk'), readFileSync(toolchainTemplate('builtins.mk')));
  };
  return [
    { describe: "write the compiler's scripts and builtins.mk", perform: prepare },
    notice('COPYRIGHT', 'musl'),
    notice(join(llvm, 'libcxx/LICENSE.TXT'), 'llvm-runtimes'),
    command('cp', '-RL', join(linux, kernelHeaders(target)[1]), join(root, 'usr')),
    command('./configure', `--target=${target.triplet}`, '--prefix=/usr', '--disable-wrapper', 'LIBCC=-lgcc', ...flags),
    make('install-headers', `DESTDIR=${root}`),
    standIns(root, { gcc_eh: 'gcc', 'stdc++': 'gcc', atomic: 'gcc' }),
    make('-f', 'builtins.mk', `SOURCE=${llvm}/compiler-rt/lib`, `LIB=${root}/usr/lib`, `CPU=${target.cpu}`),
    make('install', `DESTDIR=${root}`),
    command(
      'cmake',
      '-G',
      'Unix Makefiles',
      '-S',
      `${llvm}/runtimes`,
      '-B',
      'runtimes',
      ...cxxOptions(root, llvm, target),
    ),
    make('-C', 'runtimes', 'install'),
    standIns(root, { gcc_eh: 'unwind', 'stdc++': 'c++' }),
    ...(target.cpu === 'x86_64' ? [widenSignalStacks(root)] : []),
  ];
}

/** musl with LLVM's runtime and C++ library. Its sources are those two, and the kernel's headers. */
export function muslRecipe(target: Target): Recipe {
  return {
    ...{ name: 'musl', machine: target.name, tools: muslTools },
    inputs: { ...clangInputs(target), 'the makefile': { folder: toolchainTemplate(''), files: ['builtins.mk'] } },
    env: ({ destination }) => ({
      ...recipeEnvironment(target, []),
      CFLAGS: undefined,
      PATH: `${destination}/bin:${process.env.PATH}`,
    }),
    work: (places) => muslWork(target, places),
  };
}

/** Builds the libraries, with LLVM's in the version of the machine's clang, and copies them into `root`. */
export async function addMuslLibraries(
  root: string,
  target: Target,
  lookNow: boolean,
  context: Context,
): Promise<SysrootComponent[]> {
  // Before the downloads, which are large.
  await requireTools(muslTools, context);
  const major = Number.parseInt(await run('clang', ['-dumpversion']), 10);
  const llvmName = `llvm-toolchain-${major}`;
  const request = { universe: true, lookNow, parts: { [llvmName]: llvmParts(major) } };
  const [musl, llvm] = (await fetchDebianSources(['musl', llvmName], request, context)) as [DebianSource, DebianSource];
  return withScratchFolder(async (folder) => {
    const headers = await unpackKernelHeaders(folder, target, context);
    const built = await execute(
      libraryTask(muslRecipe(target), [musl, llvm, { folder, sha256: headers.sha256 }]),
      context,
    );
    await run('cp', ['-a', `${built}/.`, root]);
    return [
      headers,
      builtComponent('musl', 'MIT', 'musl', musl),
      builtComponent('llvm-runtimes', 'Apache-2.0 WITH LLVM-exception', llvmName, llvm),
    ];
  });
}
