import type { AdaptedCopy, CopySite, Launcher, LaunchPlatform, LaunchSite } from '../../../release/launch/types.js';
import type { Release } from '../../../release/layout/read.js';
import type { Tool } from '../../../system/exec/tools.js';
import { findProgram } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import type { Runner, RunnerChoice } from '../../../target/runner.js';
import { findRunner, isNative } from '../../../target/runner.js';
import { releaseKinds } from '../../../target/systems.js';
import type { Target } from '../../../target/table.js';
import { adaptCopy, reachableRoots } from './copy.js';
import { localLauncher, requireExecutable } from './local.js';
import { listableParent, mendLibm } from './qemu-faults.js';
import { remoteLauncher } from './remote.js';

async function runnerFor(
  site: LaunchSite | CopySite,
  { runWith, roots, cpu }: RunnerChoice,
  context: Context,
): Promise<Runner> {
  const { elf, emulator, target } = site.release;
  if (elf === undefined) {
    const labels = Object.values(releaseKinds).map(({ label }) => label);
    throw new InputError(`${emulator} is not an ELF program`, {
      hint: `only ${labels.join(' and ')} releases can be run`,
    });
  }
  const mended = runWith || isNative(elf) ? [] : mendLibm(elf, roots, site.folder);
  // Such a target is one CPU, which may have instructions that QEMU's default lacks, as the e500 has isel.
  const own = target?.belowDebian ? target.oldestCpu : undefined;
  return findRunner(elf, { runWith, roots: [...mended, ...roots], cpu: cpu ?? own }, context);
}

async function start(site: LaunchSite, choice: RunnerChoice, context: Context): Promise<Launcher> {
  const runner = await runnerFor(site, choice, context);
  return runner.kind === 'remote' ? remoteLauncher(site, runner.label, context) : localLauncher(site, runner);
}

async function adapt(site: CopySite, choice: RunnerChoice, context: Context): Promise<AdaptedCopy> {
  requireExecutable(site.folder);
  const roots = reachableRoots(choice.roots, site.folder);
  return adaptCopy(site, await runnerFor(site, { ...choice, roots }, context), roots);
}

function copyParent({ elf }: Release): string | undefined {
  return elf && !isNative(elf) ? listableParent(elf) : undefined;
}

function tools(target: Target): Tool[] {
  if (isNative({ ...target, machine: target.elfMachine }) || findProgram(`${target.qemu}-static`)) return [];
  return [{ name: target.qemu, packages: ['qemu-user'] }];
}

/** Natively, under QEMU, or through the user's command. */
export const linuxLaunch: LaunchPlatform = { start, adapt, copyParent, tools };
