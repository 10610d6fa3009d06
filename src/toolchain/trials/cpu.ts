import { readElf } from '../../readers/elf/read.js';
import { runProgram } from '../../target/runner.js';
import { splitWords } from '../conf/arguments.js';
import { namedCpu } from '../conf/cpu.js';
import type { Finding } from '../conf/finding.js';
import { type Running, runnerFor } from './nif-loader.js';
import type { Workbench } from './workbench.js';

/** It goes through the loader, the C library's and libm's floating point, and the compiler's own routines. */
const program: string = `#include <math.h>
#include <setjmp.h>
#include <stdio.h>
int main(int count, char **words) {
  jmp_buf place;
  volatile long long wide = 1LL << 40;
  if (!setjmp(place)) longjmp(place, 1);
  printf("otp-cross-cpu: %.0f\\n", sqrt((double)(wide / count)));
  return !words;
}`;

/** A flag that names a CPU changes the code that is compiled, but not the libraries that the compiler links it with. */
export async function checkNamedCpu(bench: Workbench, running: Running | undefined): Promise<Finding[]> {
  const { conf, system, cc, link } = bench;
  const named = namedCpu(conf);
  if (!named || !running || running.runWith || !system.tested || process.env.QEMU_CPU) return [];
  const linked = await link('cpu', program, ['-lm']);
  const elf = linked.ok ? readElf(linked.output) : undefined;
  const runOn = async (cpu: string | undefined): Promise<{ signal?: string; stdout: string } | undefined> => {
    const runner = elf && (await runnerFor(bench, elf, running, cpu));
    return runner?.kind === 'qemu' ? runProgram(runner, linked.output, [], { timeout: 30_000 }) : undefined;
  };
  const death = (await runOn(named.model))?.signal;
  // A program that QEMU's default CPU cannot run either says nothing about the named one.
  if (!death || !(await runOn(undefined))?.stdout.includes('otp-cross-cpu: 1048576')) return [];
  const variable = ['CFLAGS', 'CPPFLAGS'].find((name) => splitWords(conf.variables[name]).includes(named.flag)) ?? 'CC';
  const message = `${named.flag} names a CPU that the libraries of ${cc[0]} cannot run on: a program dies of ${death} on QEMU's ${named.model}`;
  const builtIn = { e500v2: 'ppc-e500v2', arm1176: 'armv6-musl' }[named.model];
  const hint = `use a toolchain that was built for this CPU${builtIn ? `, or --target ${builtIn}` : ''}; if the board's kernel emulates what it lacks, set QEMU_CPU to a fuller CPU`;
  return [{ code: 'cpu-too-old', variable, message, hint }];
}
