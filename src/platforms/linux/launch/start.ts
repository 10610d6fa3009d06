import type { Launcher, LaunchPlatform, LaunchSite } from '../../../release/launch/types.js';
import type { Tool } from '../../../system/exec/tools.js';
import { findProgram } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import type { RunnerChoice } from '../../../target/runner.js';
import { findRunner, isNative } from '../../../target/runner.js';
import { releaseKinds } from '../../../target/systems.js';
import type { Target } from '../../../target/table.js';
import { localLauncher } from './local.js';
import { mendLibm } from './qemu-faults.js';

async function start(site: LaunchSite, { runWith, roots }: RunnerChoice, context: Context): Promise<Launcher> {
  const { elf, emulator } = site.release;
  if (elf === undefined) {
    const labels = Object.values(releaseKinds).map(({ label }) => label);
    throw new InputError(`${emulator} is not an ELF program`, {
      hint: `only ${labels.join(' and ')} releases can be run`,
    });
  }
  const mended = runWith || isNative(elf) ? [] : mendLibm(elf, roots, site.folder);
  const runner = await findRunner(elf, { runWith, roots: [...mended, ...roots] }, context);
  if (runner.kind !== 'remote') return localLauncher(site, runner);
  return (await import('./remote.js')).remoteLauncher(site, runner.label, context);
}

function tools(target: Target): Tool[] {
  if (isNative({ ...target, machine: target.elfMachine }) || findProgram(`${target.qemu}-static`)) return [];
  return [{ name: target.qemu, packages: ['qemu-user'] }];
}

/** Natively, under QEMU, or through the user's command. */
export const linuxLaunch: LaunchPlatform = { start, tools };
