import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { projectPath } from '../../package/format/project.js';
import type { Publisher } from '../../package/published/fetch.js';
import type { PublishedRuntime } from '../../package/published/index-file.js';
import type { PackageSettings } from '../../package/settings/types.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget, targetForHost } from '../../target/find.js';
import type { Portability } from '../../target/portability.js';
import { portabilitySuffix, portableTarget, takesGlibc, takesStatic } from '../../target/portability.js';
import type { PlatformName } from '../../target/systems.js';
import { systemNamed } from '../../target/systems.js';
import type { Target } from '../../target/table.js';
import { loadConf } from '../../toolchain/load.js';
import { projectFileName } from '../project/read.js';
import type { Project, TargetEntry } from '../project/types.js';
import type { ConfigureOptions } from '../resolve/build.js';
import { pickSettings } from './settings.js';

/** What a publisher has for a shipment. */
export interface Offer {
  publisher: Publisher;
  /** Absent where none fits. */
  runtime?: PublishedRuntime;
  /** Those on which a project's tool may run, the likeliest first. */
  hosts: PublishedRuntime[];
}

/** One thing for `ship` to build. */
export interface Shipment {
  name: string;
  build: Pick<ConfigureOptions, 'target' | 'xcompConf' | 'args' | 'glibc' | 'static'>;
  platform: PlatformName;
  /** Absent for a conf whose host is outside the table. */
  target?: Target;
  /** What the project file sets for it alone. */
  own: PackageSettings;
  pins: Record<string, string>;
  offer?: Offer;
}

type Asked = Portability & { targets?: string[]; xcompConf?: string; args?: string[] };

/** A value from the project file that is either a path, relative to that file, or a name. */
export function pathOrName(project: Project, value: string | undefined): string | undefined {
  return value && existsSync(projectPath(project, value)) ? projectPath(project, value) : value;
}

/** What the command line names, with the settings that the project file has for that; or else what the project file names. */
function chooseEntries({ targets: names, xcompConf }: Asked, project: Project): TargetEntry[] {
  const listed = [...(project.targets ?? []), ...(project.xcompConf ? [{ xcompConf: project.xcompConf }] : [])].map(
    (entry): TargetEntry =>
      typeof entry === 'string' ? { target: entry } : { ...entry, xcompConf: pathOrName(project, entry.xcompConf) },
  );
  const orAlone = (found: TargetEntry[], alone: TargetEntry): TargetEntry[] => (found.length > 0 ? found : [alone]);
  if (xcompConf && names?.length) {
    throw new InputError('--target and --xcomp-conf both say what to build', { hint: 'give only one of them' });
  }
  if (xcompConf)
    return orAlone(
      listed.filter((entry) => entry.xcompConf === resolve(xcompConf)),
      { xcompConf },
    );
  const chosen =
    names?.flatMap((name) =>
      orAlone(
        listed.filter(({ target }) => target && findTarget(target) === findTarget(name)),
        { target: name },
      ),
    ) ?? listed;
  if (chosen.length > 0) return chosen;
  throw new InputError('there is no target to ship', {
    hint: `give --target (\`otp-cross targets\` lists them) or --xcomp-conf, or put "targets" in ${projectFileName}`,
  });
}

async function targetOfConf(file: string, args: string[]): Promise<Target | undefined> {
  // The build reports a conf's mistakes. It can also find one that lies in the source tree.
  const loaded = await loadConf({ file, args }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  return targetForHost(loaded?.conf.host ?? '');
}

async function shipmentOf(entry: TargetEntry, given: Asked, project: Project): Promise<Shipment> {
  const { xcompConf = '' } = entry;
  // The user's own words come later, so they can switch the first off.
  const args = [
    '--enable-deterministic-build',
    ...[project.configureArgs, entry.configureArgs, given.args].flatMap((each) => each ?? []),
  ];
  const named = entry.target === undefined ? undefined : findTarget(entry.target);
  // A setting for all targets holds for those that it is meant for.
  const portability = {
    glibc: takesGlibc(named) ? (given.glibc ?? entry.glibc ?? project.glibc) : undefined,
    static: takesStatic(named) ? (given.static ?? entry.static ?? project.static) : undefined,
  };
  portableTarget(named, portability);
  const target = named ?? (await targetOfConf(xcompConf, args));
  return {
    name: named ? named.name + portabilitySuffix(portability) : basename(xcompConf, '.conf').replace(/[^\w.-]+/g, '_'),
    build: { ...(named ? { target: named.name } : { xcompConf }), args, ...portability },
    platform: systemNamed(target?.triplet ?? '').platform,
    target,
    own: pickSettings(entry),
    pins: { ...project.pins, ...entry.pins },
  };
}

export async function chooseShipments(given: Asked, project: Project): Promise<Shipment[]> {
  const all = await Promise.all(chooseEntries(given, project).map((entry) => shipmentOf(entry, given, project)));
  for (const key of ['glibc', 'static'] as const) {
    const [first] = all;
    const unused = given[key] && !all.some(({ build }) => build[key]);
    if (unused) portableTarget(first?.build.target ? first.target : undefined, { [key]: given[key] });
  }
  // Two that are the same are one, and two that differ need a work tree each.
  const distinct = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  return distinct.map((each, index) => {
    const earlier = distinct.slice(0, index).filter(({ name }) => name === each.name).length;
    return earlier === 0 ? each : { ...each, name: `${each.name}-${earlier + 1}` };
  });
}
