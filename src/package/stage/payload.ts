import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildPaths } from '../../build/paths/build-paths.js';
import type { PackageOptions, Settings } from '../../commands/packaging/settings.js';
import { installRelease } from '../../platforms/linux/install.js';
import { dropDebugChunks } from '../../readers/beam.js';
import { findBinaries } from '../../readers/elf/binaries.js';
import { describeCpu, sameCpu } from '../../readers/elf/read.js';
import { firstFew } from '../../release/checks/check.js';
import type { Provenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { cpuForElf } from '../../target/cpus.js';
import { toolchainRoots } from '../../target/runner.js';
import type { Contents, Payload } from '../format/payload.js';
import { settle } from '../format/root.js';
import { resolveMetadata } from '../settings/metadata.js';
import { normaliseModes } from './copy.js';
import { findObjcopy } from './objcopy.js';
import { copyNotices, copyRuntime, runtimeContents } from './runtime.js';
import { scrubFolder } from './scrub.js';
import { isStrippable, stripBinaries } from './strip.js';

/** A release with all that is known about it, and what is to be made of it. */
export interface Job extends Provenance {
  release: Release;
  settings: Settings;
}

export interface Staged {
  payload: Payload;
  /** Holds one folder, named as the prefix is, with the debug symbols. */
  debugRoot?: string;
}

function requireSoundBinaries(folder: string, { elf }: Release): void {
  const { binaries, damaged } = findBinaries(folder);
  const foreign = binaries
    .filter((binary) => !(elf && sameCpu(binary.elf, elf)))
    .map((binary) => `${binary.path} is for ${describeCpu(binary.elf)}`);
  if (damaged.length + foreign.length === 0) return;
  throw new InputError(
    `the release has binaries that its target cannot run: ${firstFew([...damaged, ...foreign], '; ')}`,
    {
      hint: 'remove them, or make the release again in an empty folder',
    },
  );
}

/** The payload as it will be, which is enough to name its packages. Nothing is written. */
export function describePayload(
  job: Job,
  folder: string,
  contents: Contents = runtimeContents(job.release, job.settings),
): Payload {
  const { release, settings, record, roots } = job;
  const { platform, otpVersion, target, elf } = release;
  const { epoch, project, architecture, flavour = 'minimal', compression = 'gzip' } = settings;
  const { defaults, ...rest } = contents;
  return {
    ...rest,
    ...{ folder, platform, otpVersion, target, record, epoch, project, architecture, flavour, compression },
    metadata: resolveMetadata(settings, defaults, target),
    label: target?.name ?? record?.conf.host ?? (elf && cpuForElf(elf)?.cpu) ?? 'unknown',
    sysroots: [...new Set([...roots, ...(elf ? toolchainRoots(elf) : [])])],
  };
}

/** Bundles the user's application into `dir`, if there is one. */
export async function applicationContents(
  job: Job,
  dir: string,
  options: PackageOptions,
): Promise<Contents | undefined> {
  const { release, settings, record } = job;
  if (settings.application === undefined) return undefined;
  const { stageApplication } = await import('../../app/stage.js');
  const known = { ...options, record };
  return stageApplication({ ...settings.application, runtime: release.root, dir }, known);
}

/** Makes the private copy that every format packs, in the scratch folder `work`. */
export async function stagePayload(job: Job, work: string, options: PackageOptions): Promise<Staged> {
  const { release, settings, record } = job;
  const strips = settings.strip !== false && isStrippable(release);
  const objcopy = strips ? await findObjcopy(release, record, options) : undefined;
  const folder = join(work, 'payload');
  const payload = describePayload(job, folder, await applicationContents(job, folder, options));
  const { metadata, epoch, flavour } = payload;
  if (payload.kind === 'runtime') copyRuntime(release, settings, folder);
  copyNotices(record, folder);
  normaliseModes(folder);
  requireSoundBinaries(folder, release);
  if (settings.slim) dropDebugChunks(folder);
  const debugRoot = join(work, 'debug');
  const debugFolder = settings.debugSymbols ? join(debugRoot, basename(metadata.prefix)) : undefined;
  if (objcopy) await stripBinaries(folder, { objcopy, epoch, debugFolder });
  const holders = scrubFolder(folder, buildPaths(record));
  if (holders.length > 0) {
    note(options, `warning: the build's path is in ${firstFew(holders)}; another folder would give other packages`);
  }
  if (release.platform === 'unix' && payload.kind === 'runtime') {
    await installRelease(folder, { onMessage: options.onMessage, prefix: metadata.prefix, flavour });
    normaliseModes(folder);
  }
  settle(folder, epoch);
  return { payload, debugRoot: existsSync(debugRoot) ? debugRoot : undefined };
}
