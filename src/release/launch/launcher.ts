import { localLauncher } from '../../platforms/linux/launch/local.js';
import { mendLibm } from '../../platforms/linux/launch/qemu-faults.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { InputError } from '../../system/report/errors.js';
import { findRunner, isNative } from '../../target/runner.js';
import { type ProvenanceOptions, readProvenance } from '../layout/provenance.js';
import type { Release } from '../layout/read.js';
import { launchEnvironment, loopbackFlags } from './environment.js';
import type { LaunchContext, Launcher } from './types.js';

export type { LaunchContext, Launcher } from './types.js';

export interface LaunchOptions extends ProvenanceOptions {
  /** A command that runs target programs, in place of QEMU: an emulator, or a remote shell such as `ssh board`. */
  runWith?: string;
  /** Keep the user's `HOME`, locale and `ERL_*` variables. */
  inherit?: boolean;
}

async function unixLauncher(context: LaunchContext, options: LaunchOptions): Promise<Launcher> {
  const { elf, emulator } = context.release;
  if (elf === undefined) {
    throw new InputError(`${emulator} is not an ELF program`, { hint: 'only Linux and Windows releases can be run' });
  }
  const { roots } = await readProvenance(context.release, options);
  const mended = options.runWith || isNative(elf) ? [] : mendLibm(elf, roots, context.folder);
  const runner = await findRunner(elf, { ...options, roots: [...mended, ...roots] });
  if (runner.kind !== 'remote') return localLauncher(context, runner);
  return (await import('../../platforms/linux/launch/remote.js')).remoteLauncher(context, runner.label);
}

const launchers: Record<Release['platform'], typeof unixLauncher> = {
  unix: unixLauncher,
  windows: async (context) => (await import('../../platforms/windows/release/wine.js')).wineLauncher(context),
};

/** Runs `work` with a launcher for the release. Afterwards no process and no file of it is left. */
export function withLauncher<T>(
  release: Release,
  options: LaunchOptions,
  work: (launcher: Launcher) => Promise<T>,
): Promise<T> {
  return withScratchFolder(async (folder) => {
    const env = await launchEnvironment(folder, options.inherit ?? false);
    const context = { release, folder, env, flags: loopbackFlags, options };
    const launcher = await launchers[release.platform](context, options);
    try {
      return await work(launcher);
    } finally {
      await launcher.close();
    }
  });
}
