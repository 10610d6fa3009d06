import { resolve } from 'node:path';
import { readElf, sameCpu } from '../readers/elf/read.js';
import type { ElfIdentity } from '../readers/elf/types.js';
import { attempt } from '../system/exec/process.js';
import type { Outcome, ProcessOptions } from '../system/exec/start.js';
import { findProgram, requireTools } from '../system/exec/tools.js';
import type { Context } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { cpuForElf, describeCpu } from './cpus.js';
import { debiansTools, targetForElf } from './find.js';
import { runRemotely, takesShellLine, userCommand } from './runner-command.js';
import { findLibraries, type Libraries } from './runner-libraries.js';

export interface RunnerChoice {
  /** A command that runs target programs, in place of QEMU: an emulator, or a remote shell such as `ssh board`. */
  runWith?: string;
  /** Sysroots with the target's libraries, searched before the C library of the built-in toolchain. */
  roots: string[];
  /** QEMU's model of the CPU, in place of its default. The user's `QEMU_CPU` wins. */
  cpu?: string;
}

/** A way to run the programs of one target. */
export interface Runner {
  /** `command` and `remote` are the two kinds of `--run-with`. */
  kind: 'native' | 'qemu' | 'command' | 'remote';
  /** For people: `qemu-ppc`, `this machine`, or the user's command. */
  label: string;
  /** The words that go before a program's path; for `remote`, before a shell line. */
  words: (program: ElfIdentity) => string[];
}

export function isNative(program: ElfIdentity): boolean {
  const node = readElf(process.execPath);
  return node !== undefined && sameCpu(node, program);
}

/** Where a program's C library is when no sysroot has it. */
export function toolchainRoots(program: ElfIdentity): string[] {
  // Debian's multiarch packages put any CPU's libraries under `/`.
  return [targetForElf(program)?.libcFolder ?? '/', '/'];
}

/** The loader is named outright: LD_LIBRARY_PATH would reach the build machine's programs that the target's start. */
function loaderWords(program: ElfIdentity, { loader, folders }: Libraries): string[] {
  const takesPath = /\/(ld-linux|ld-musl|ld(64)?\.so)[^/]*$/.test(program.interpreter ?? '');
  return loader && takesPath ? [loader, '--library-path', folders.join(':')] : [];
}

async function findQemu(program: ElfIdentity, context: Context): Promise<string> {
  const name = cpuForElf(program)?.qemu;
  if (name === undefined) {
    throw new InputError(`QEMU cannot run programs for ${describeCpu(program)}`, {
      hint: 'give --run-with a command that can, such as "ssh board"',
    });
  }
  if (!findProgram(name) && findProgram(`${name}-static`)) return `${name}-static`;
  await requireTools([{ name, packages: ['qemu-user'] }], context);
  return name;
}

/** The runner for programs like `program`. Where there is none, an InputError says what is missing. */
export async function findRunner(
  program: ElfIdentity,
  { runWith, roots, cpu }: RunnerChoice,
  context: Context,
): Promise<Runner> {
  if (runWith) {
    const { file, args } = userCommand(runWith, []);
    const kind = (await takesShellLine(runWith)) ? 'remote' : 'command';
    return { kind, label: runWith, words: (): string[] => [file, ...args] };
  }
  const qemu = isNative(program) ? undefined : await findQemu(program, context);
  const searched = [...new Set([...roots, ...toolchainRoots(program)])];
  const libraries = findLibraries(program, searched);
  if (program.interpreter !== undefined && libraries.loader === undefined) {
    const target = targetForElf(program);
    const packages = debiansTools(target).at(-1)?.packages;
    const other = packages
      ? `, or install ${packages}`
      : target
        ? `, or run \`otp-cross sysroot --target ${target.name}\``
        : '';
    throw new InputError(`the target's loader, ${program.interpreter}, is not in ${searched.join(' or ')}`, {
      hint: `name the sysroot that has it (--sysroot, or erl_xcomp_sysroot)${other}`,
    });
  }
  if (qemu === undefined) {
    const direct = roots.every((root) => root === '/');
    const words = (each: ElfIdentity): string[] => (direct ? [] : loaderWords(each, libraries));
    return { kind: 'native', label: 'this machine', words };
  }
  const model = process.env.QEMU_CPU || cpu;
  const start = [
    findProgram(qemu) ?? qemu,
    ...(model ? ['-cpu', model] : []),
    ...(libraries.root ? ['-L', libraries.root] : []),
  ];
  return {
    kind: 'qemu',
    label: model ? `${qemu} -cpu ${model}` : qemu,
    words: (each): string[] => [...start, ...loaderWords(each, libraries)],
  };
}

/** Runs one target program, whatever its exit status. It gets no standard input. */
export function runProgram(
  runner: Runner,
  path: string,
  args: string[],
  options: ProcessOptions = {},
): Promise<Outcome> {
  const program = resolve(path);
  if (runner.kind === 'remote') return runRemotely(runner.label, program, args, options);
  const elf = readElf(program);
  const [file = program, ...rest] = [...(elf ? runner.words(elf) : []), program, ...args];
  return attempt(file, rest, options);
}
