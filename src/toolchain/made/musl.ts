import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { withApt } from '../../system/debian/apt.js';
import { unpackPackage } from '../../system/debian/packages.js';
import { ownArchitecture } from '../../system/debian/repositories.js';
import type { DebianSource } from '../../system/debian/source.js';
import { fetchDebianSources, sourceTools } from '../../system/debian/source.js';
import type { Command } from '../../system/exec/command.js';
import { run } from '../../system/exec/process.js';
import type { Tool } from '../../system/exec/tools.js';
import { requireTools } from '../../system/exec/tools.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { confineLinks } from '../../system/files/links.js';
import type { Context } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import type { Action, Step } from '../../system/steps/step.js';
import type { Target } from '../../target/table.js';
import { targets } from '../../target/table.js';
import { recipeEnvironment } from '../roots/environment.js';
import type { SysrootComponent } from '../roots/manifest.js';
import { builtComponent, packagedComponent } from '../roots/manifest.js';
import { toolchainTemplate } from './place.js';
import { programName } from './scripts.js';

const buildTools: Tool[] = [
  ...sourceTools,
  ...['make', 'cmake', 'python3'].map((name) => ({ name, packages: [name] })),
];

const llvmParts: string[] = [
  ...['runtimes', 'cmake', 'llvm/cmake', 'llvm/utils/llvm-lit', 'libunwind', 'libcxxabi', 'libcxx'],
  ...['compiler-rt/lib', 'compiler-rt/LICENSE.TXT'],
];

/** Debian's name for the CPU's kernel headers, and the folder that they unpack to. Both byte orders of MIPS have the same. */
function kernelHeaders({ cpu }: Target): [name: string, folder: string] {
  const twin = targets.find((each) => each.libc === 'glibc' && each.cpu === cpu.replace(/^mips$/, 'mipsel')) as Target;
  return [`linux-libc-dev-${twin.architectures.deb}-cross`, `usr/${twin.triplet}/include`];
}

async function addKernelHeaders(
  root: string,
  work: string,
  target: Target,
  context: Context,
): Promise<SysrootComponent> {
  const [name, folder] = kernelHeaders(target);
  const lists = { architecture: await ownArchitecture(), universe: true };
  return withApt(`the kernel's headers for ${target.name}`, lists, context, async (apt) => {
    const deb = await unpackPackage(apt, name, join(work, 'linux'));
    confineLinks(join(work, 'linux'));
    await run('cp', ['-RL', join(work, 'linux', folder), join(root, 'usr')]);
    return packagedComponent('linux-headers', 'GPL-2.0-only WITH Linux-syscall-note', deb);
  });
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

function widenSignalStacks(root: string): void {
  const header = join(root, 'usr/include/bits/signal.h');
  writeFileSync(header, readFileSync(header, 'utf8').replace(/^(#define SIGSTKSZ) \d+$/m, `$1 ${signalStackSize}`));
}

function plan(root: string, work: string, musl: string, llvm: string, target: Target, jobs: number): Step[] {
  const env = { ...recipeEnvironment(target, []), CFLAGS: undefined, PATH: `${root}/bin:${process.env.PATH}` };
  const inWork = (file: string, ...args: string[]): Command => ({ file, args, cwd: work, env });
  const make = (...args: string[]): Command => inWork('make', `-j${jobs}`, ...args);
  // With musl's -frounding-math, clang 14 calls through PowerPC's PLT without loading its base, and strdup crashes.
  const flags = target.cpu === 'powerpc' ? ['CFLAGS=-fno-rounding-math'] : [];
  const builtins = [`SOURCE=${llvm}/compiler-rt/lib`, `LIB=${root}/usr/lib`, `CPU=${target.cpu}`];
  return [
    {
      id: 'musl',
      title: `Building musl and the compiler's runtime for ${target.name}`,
      work: [
        inWork('cp', '-pR', musl, 'musl'),
        {
          ...inWork(
            './configure',
            `--target=${target.triplet}`,
            '--prefix=/usr',
            '--disable-wrapper',
            'LIBCC=-lgcc',
            ...flags,
          ),
          cwd: join(work, 'musl'),
        },
        make('-C', 'musl', 'install-headers', `DESTDIR=${root}`),
        standIns(root, { gcc_eh: 'gcc', 'stdc++': 'gcc', atomic: 'gcc' }),
        make('-f', toolchainTemplate('builtins.mk'), ...builtins),
        make('-C', 'musl', 'install', `DESTDIR=${root}`),
      ],
    },
    {
      id: 'libcxx',
      title: `Building the C++ library for ${target.name}`,
      work: [
        inWork(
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
      ],
    },
  ];
}

/** How `buildMuslLibraries` builds, without the paths of this machine. */
export function muslRecipe(target: Target): unknown {
  const steps = JSON.stringify(plan('ROOT', 'WORK', 'MUSL', 'LLVM', target, 1), (name, value) =>
    name === 'PATH' ? undefined : value,
  );
  return [steps.replaceAll(toolchainTemplate(''), ''), llvmParts, kernelHeaders(target), signalStackSize];
}

/** Builds musl, and LLVM's runtime and C++ library in the version of the machine's clang, into `root`. */
export async function buildMuslLibraries(
  root: string,
  work: string,
  target: Target,
  context: Context,
): Promise<SysrootComponent[]> {
  await requireTools(buildTools, context);
  const llvmName = `llvm-toolchain-${Number.parseInt(await run('clang', ['-dumpversion']), 10)}`;
  const request = { universe: true, parts: { [llvmName]: llvmParts } };
  const [musl, llvm] = (await fetchDebianSources(['musl', llvmName], request, context)) as [DebianSource, DebianSource];
  mkdirSync(join(root, 'usr'));
  const headers = await addKernelHeaders(root, work, target, context);
  await runSteps(
    plan(root, work, musl.folder, llvm.folder, target, context.jobs),
    join(work, 'logs'),
    context,
    explainFailure,
  );
  if (target.cpu === 'x86_64') widenSignalStacks(root);
  cpSync(join(musl.folder, 'COPYRIGHT'), join(root, 'usr/share/doc/musl/copyright'));
  cpSync(join(llvm.folder, 'libcxx/LICENSE.TXT'), join(root, 'usr/share/doc/llvm-runtimes/copyright'));
  return [
    headers,
    builtComponent('musl', 'MIT', 'musl', musl),
    builtComponent('llvm-runtimes', 'Apache-2.0 WITH LLVM-exception', llvmName, llvm),
  ];
}
