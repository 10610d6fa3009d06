import { readElf } from '../../readers/elf/read.js';
import type { Elf } from '../../readers/elf/types.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { codeIn } from '../../target/code.js';
import { findRunner, type Runner, runProgram } from '../../target/runner.js';
import { oldestCpuOf } from '../conf/cpu.js';
import { libcRoots } from '../probes/libc.js';
import type { Workbench } from './workbench.js';

/** What finding a runner takes. */
export interface Running {
  runWith?: string;
  context: Context;
}

/** A program that is linked as the emulator is, and loads a NIF as it does. */
export interface Loader {
  isStatic: boolean;
  /** Why the NIF does not load. Nothing if it does, or if that cannot be told here. */
  refusal: (nif: string) => Promise<string | undefined>;
}

const program: string = `#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
__attribute__((visibility("default"))) int enif_trial(void) { return 0; }
int main(int count, char **words) {
  void *volatile threads = (void *)pthread_create;
  void *nif = dlopen(words[count - 1], RTLD_NOW);
  if (!nif || !dlsym(nif, "nif_init")) printf("otp-cross-nif: %s\\n", dlerror());
  return !threads;
}`;

/** A library that is only missing here may well be on the target. */
const missingLibrary: RegExp = /No such file|not found$/;

/** Nothing where the target's programs cannot run here. */
export async function runnerFor(
  { conf }: Workbench,
  elf: Elf,
  { runWith, context }: Running,
  cpu?: string,
): Promise<Runner | undefined> {
  if (!runWith && !(conf.host ?? process.platform).includes('linux')) return undefined;
  try {
    const runner = await findRunner(
      elf,
      { runWith, roots: await libcRoots(conf), cpu },
      { ...context, installTools: false },
    );
    // A remote shell is sent the program alone.
    return runner.kind === 'remote' ? undefined : runner;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Nothing where no such program can be made. Without `running` it loads nothing. */
export async function buildLoader(bench: Workbench, running: Running | undefined): Promise<Loader | undefined> {
  const { cc, cflags, ldflags, source, make } = bench;
  const object = await make('loader.o', [...cc, ...cflags, '-w', '-c', source('loader.c', program)]);
  if (!object.ok) return undefined;
  // The emulator is linked without CFLAGS.
  const link = [...cc, '-Wl,-export-dynamic', object.output, ...ldflags, '-pthread'];
  let linked = await make('loader.out', [...link, '-ldl']);
  if (!linked.ok) linked = await make('loader.out', link);
  const elf = linked.ok && codeIn(linked.output) ? readElf(linked.output) : undefined;
  if (elf === undefined) return undefined;
  const isStatic = elf.interpreter === undefined;
  const runner = running && !isStatic ? await runnerFor(bench, elf, running, oldestCpuOf(bench.conf)) : undefined;
  const refusal = async (nif: string): Promise<string | undefined> => {
    const outcome = runner && (await runProgram(runner, elf.path, [nif], { timeout: 30_000 }));
    const said = /^otp-cross-nif: (.*)/m.exec(outcome?.stdout ?? '')?.[1]?.replaceAll(`${nif}: `, '');
    return said === undefined || (missingLibrary.test(said) && !said.includes('symbol')) ? undefined : said;
  };
  return { isStatic, refusal };
}
