import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { ConfigureOptions } from '../../build/plan/platform.js';
import type { Payload } from '../../package/format/payload.js';
import { projectPath } from '../../package/settings/project.js';
import { wineTools } from '../../platforms/windows/release/wine.js';
import { findProgram, type Tool } from '../../system/exec/tools.js';
import { InputError } from '../../system/report/errors.js';
import { isNative } from '../../target/runner.js';
import { findTarget, type Target, targetForHost } from '../../target/table.js';
import { loadConf } from '../../toolchain/load.js';
import { projectFileName } from '../project/read.js';
import type { Project } from '../project/types.js';

/** One thing for `ship` to build. */
export interface Shipment {
  name: string;
  build: Pick<ConfigureOptions, 'target' | 'xcompConf'>;
  platform: Payload['platform'];
  /** Absent for a conf whose host is outside the table. */
  target?: Target;
}

/** A value from the project file that is either a path, relative to that file, or a name. */
export function pathOrName(project: Project, value: string | undefined): string | undefined {
  return value && existsSync(projectPath(project, value)) ? projectPath(project, value) : value;
}

function platformOf(target: Target | undefined): Payload['platform'] {
  return target?.platform === 'windows' ? 'windows' : 'unix';
}

async function shipmentOfConf(xcompConf: string, args: string[]): Promise<Shipment> {
  // The build reports a conf's mistakes. It can also find one that lies in the source tree.
  const loaded = await loadConf({ file: xcompConf, args }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  const target = targetForHost(loaded?.conf.host ?? '');
  const name = basename(xcompConf, '.conf').replace(/[^\w.-]+/g, '_');
  return { name, build: { xcompConf }, platform: platformOf(target), target };
}

/** What the command line names, or else what the project file does. */
export async function chooseShipments(
  given: Pick<Project, 'targets' | 'xcompConf'>,
  project: Project,
  args: string[],
): Promise<Shipment[]> {
  const fromProject = { targets: project.targets, xcompConf: pathOrName(project, project.xcompConf) };
  const { targets = [], xcompConf } = given.targets || given.xcompConf ? given : fromProject;
  if (xcompConf && targets.length > 0) {
    throw new InputError('--target and --xcomp-conf both say what to build', { hint: 'give only one of them' });
  }
  if (xcompConf) return [await shipmentOfConf(xcompConf, args)];
  if (targets.length === 0) {
    throw new InputError('there is no target to ship', {
      hint: `give --target (\`otp-cross targets\` lists them) or --xcomp-conf, or put "targets" in ${projectFileName}`,
    });
  }
  return [...new Set(targets.map(findTarget))].map((target) => ({
    name: target.name,
    build: { target: target.name },
    platform: platformOf(target),
    target,
  }));
}

/** What verification will need, so that its absence shows before the build. */
export function runnerTools({ target }: Shipment): Tool[] {
  if (target?.platform === 'windows') return wineTools;
  if (!target || isNative({ ...target, machine: target.elfMachine }) || findProgram(`${target.qemu}-static`)) return [];
  return [{ name: target.qemu, packages: ['qemu-user'] }];
}
