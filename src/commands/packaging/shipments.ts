import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { projectPath } from '../../package/format/project.js';
import { InputError } from '../../system/report/errors.js';
import type { PlatformName } from '../../target/systems.js';
import { systemNamed } from '../../target/systems.js';
import { findTarget, type Target, targetForHost } from '../../target/table.js';
import { loadConf } from '../../toolchain/load.js';
import { projectFileName } from '../project/read.js';
import type { Project } from '../project/types.js';
import type { ConfigureOptions } from '../resolve/build.js';

/** One thing for `ship` to build. */
export interface Shipment {
  name: string;
  build: Pick<ConfigureOptions, 'target' | 'xcompConf'>;
  platform: PlatformName;
  /** Absent for a conf whose host is outside the table. */
  target?: Target;
}

/** A value from the project file that is either a path, relative to that file, or a name. */
export function pathOrName(project: Project, value: string | undefined): string | undefined {
  return value && existsSync(projectPath(project, value)) ? projectPath(project, value) : value;
}

async function shipmentOfConf(xcompConf: string, args: string[]): Promise<Shipment> {
  // The build reports a conf's mistakes. It can also find one that lies in the source tree.
  const loaded = await loadConf({ file: xcompConf, args }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  const target = targetForHost(loaded?.conf.host ?? '');
  const name = basename(xcompConf, '.conf').replace(/[^\w.-]+/g, '_');
  return { name, build: { xcompConf }, platform: systemNamed(target?.triplet ?? '').platform, target };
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
    platform: systemNamed(target.triplet).platform,
    target,
  }));
}
