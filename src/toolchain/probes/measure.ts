import { join } from 'node:path';
import pMap from 'p-map';
import { readElf } from '../../readers/elf/read.js';
import { showCommand } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import type { Outcome } from '../../system/exec/start.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { explain } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { findRunner, type Runner, runProgram } from '../../target/runner.js';
import { type Compiler, compilerOf } from '../conf/compiler.js';
import { oldestCpuOf } from '../conf/cpu.js';
import type { Conf } from '../conf/types.js';
import { libcRoots } from './libc.js';
import { type Probe, probes } from './table.js';

export interface Measurements {
  /** By probe name. A probe that could not tell is absent. */
  answers: Record<string, string>;
  /** What ran the programs. Without a runner, the answers are the compiler's. */
  runner?: Pick<Runner, 'kind' | 'label'>;
  /** Why some questions stay open. */
  obstacle?: { message: string; hint: string };
}

interface Bench {
  compiler: Compiler;
  folder: string;
  runner?: Runner;
  runWith?: string;
  context: Context;
}

const timeout: number = 60_000;

function build({ compiler, folder, context }: Bench, name: string, flags: string[]): Promise<Outcome> {
  const { cc, cflags, ldflags, env } = compiler;
  const files = ['-o', join(folder, name), assetPath('templates', 'probes', `${name}.c`)];
  // -w, or the user's -Werror would turn a warning into the answer no.
  const [file = '', ...args] = [...cc, ...cflags, '-w', ...files, ...ldflags, ...flags];
  explain(context, `$ ${showCommand({ file, args })}`);
  return attempt(file, args, { env, timeout });
}

/** Whether the program says that it holds; if it says nothing, what went wrong. */
async function ask(runner: Runner, folder: string, name: string): Promise<boolean | string> {
  const outcome = await runProgram(runner, join(folder, name), [], { timeout });
  const answer = /^otp-cross-probe: (yes|no)\r?$/m.exec(outcome.stdout)?.[1];
  return answer === undefined ? `${runner.label} did not run the ${name} probe: ${cause(outcome)}` : answer === 'yes';
}

function cause({ stderr, exitCode, timedOut }: Outcome): string {
  if (timedOut) return `no answer in ${timeout / 1000} s`;
  return stderr.trim().split('\n').slice(-3).join('; ').slice(0, 500) || `exit status ${exitCode} and no answer`;
}

async function settle(probe: Probe, bench: Bench, threads: string[]): Promise<{ answer?: string; fault?: string }> {
  const { runner, folder } = bench;
  if (runner === undefined && !probe.compilerTells) return {};
  for (const [answer, flags] of Object.entries(probe.answers)) {
    const built = await build(bench, probe.name, [...flags, ...threads, ...(runner ? [] : ['-DWILL_NOT_RUN'])]);
    if (built.timedOut || built.exitCode >= 128) return { fault: `the compiler failed: ${cause(built)}` };
    if (built.exitCode !== 0) continue;
    const holds = runner === undefined || (await ask(runner, folder, probe.name));
    if (holds !== false) return holds === true ? { answer } : { fault: holds };
  }
  return { answer: probe.otherwise };
}

/** A runner that has run the first program. The user's own must work; the lack of QEMU only leaves questions open. */
async function provenRunner(conf: Conf, { folder, runWith, context }: Bench): Promise<Runner | InputError> {
  try {
    const program = readElf(join(folder, 'start'));
    if (program === undefined || !(runWith || conf.host?.includes('linux'))) {
      return new InputError(`only Linux programs run here, and the target is ${conf.host}`, {
        hint: 'set these variables in the conf, or give --run-with a command that runs programs on the target',
      });
    }
    const runner = await findRunner(
      program,
      { runWith, roots: await libcRoots(conf), cpu: oldestCpuOf(conf) },
      context,
    );
    const holds = await ask(runner, folder, 'start');
    if (holds === true) return runner;
    throw new InputError(holds || `a program crashed under ${runner.label}`, {
      hint: runWith
        ? 'give --run-with an emulator or a remote shell that works without a prompt, such as "ssh board"'
        : 'choose the CPU with QEMU_CPU, or measure on the board with --run-with "ssh board"',
    });
  } catch (error) {
    if (error instanceof InputError && !runWith) return error;
    throw error;
  }
}

/** Builds the probes with the conf's compiler, and runs them if anything can. */
export function measure(conf: Conf, runWith: string | undefined, context: Context): Promise<Measurements> {
  return withScratchFolder(async (folder) => {
    const bench: Bench = { compiler: compilerOf(conf), folder, runWith, context };
    // Older C libraries keep threads and clocks in libraries of their own, which others lack.
    let threads: string[] | undefined;
    let failure = '';
    for (const flags of [['-pthread', '-lrt'], ['-pthread'], []]) {
      const built = await build(bench, 'start', flags);
      failure = cause(built);
      threads = built.exitCode === 0 ? flags : undefined;
      if (threads) break;
    }
    if (threads === undefined) {
      const message = `${bench.compiler.cc.join(' ')} cannot build a program: ${failure}`;
      return { answers: {}, obstacle: { message, hint: 'run `otp-cross check` on the conf' } };
    }

    const found = await provenRunner(conf, bench);
    const result: Measurements = { answers: {} };
    if (found instanceof InputError) result.obstacle = { message: found.message, hint: found.details.hint ?? '' };
    else {
      bench.runner = found;
      result.runner = { kind: found.kind, label: found.label };
    }
    const take = async (probe: Probe): Promise<void> => {
      const { answer, fault } = await settle(probe, bench, threads);
      if (answer !== undefined) result.answers[probe.name] = answer;
      if (fault !== undefined) result.obstacle ??= { message: fault, hint: 'run the same command again' };
    };
    // A board may take only one connection at a time.
    await pMap(probes, take, { concurrency: runWith ? 1 : Math.min(context.jobs, 8) });
    return result;
  });
}
