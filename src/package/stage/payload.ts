import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Bundle } from '../../app/stage.js';
import { buildPaths } from '../../build/paths/build-paths.js';
import { findBinaries } from '../../readers/elf/binaries.js';
import { sameCpu } from '../../readers/elf/read.js';
import { firstFew } from '../../release/checks/check.js';
import { runnerChoice } from '../../release/launch/choice.js';
import type { Provenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import { readRelease } from '../../release/layout/read.js';
import { rootsFor } from '../../release/runtime/roots.js';
import { isUtf8Name, showName } from '../../system/files/names.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { cpuForElf, describeCpu } from '../../target/cpus.js';
import { portabilitySuffix } from '../../target/portability.js';
import { toolchainRoots } from '../../target/runner.js';
import { dependenciesOf } from '../components/dependencies.js';
import { addInventory, inventoryOf } from '../components/inventory.js';
import { normaliseModes, privatePaths } from '../format/modes.js';
import type { Payload } from '../format/payload.js';
import { settle } from '../format/root.js';
import { resolveMetadata } from '../settings/metadata.js';
import type { Settings } from '../settings/types.js';
import { applicationContents } from './application.js';
import { bundledLibraries } from './bundled.js';
import { addContents } from './contents.js';
import { copyRelease } from './copy.js';
import { addLicences } from './licences.js';
import { findObjcopy } from './objcopy.js';
import { fromRuntime } from './origin.js';
import type { StagePlatform } from './platform.js';
import { runtimeContents } from './runtime.js';
import { scrubFolder } from './scrub.js';
import { selectEntries } from './select.js';
import { dropDebugChunks } from './slim.js';
import { stripBinaries } from './strip.js';

/** A release with all that is known about it, and what is to be made of it. */
export interface Staging extends Provenance {
  release: Release;
  settings: Settings;
  platform: StagePlatform;
  /** The user's application, which is in the payload's folder already. Absent where OTP itself is packaged. */
  bundle?: Bundle;
}

export interface Staged {
  payload: Payload;
  /** Holds one folder, named as the prefix is, with the debug symbols. */
  debugRoot?: string;
}

export function payloadFolder(work: string): string {
  return join(work, 'payload');
}

/** An application's own binaries were judged when it was bundled. */
function requireSoundBinaries(folder: string, { elf }: Release, isRuntimes: (path: string) => boolean): void {
  const { binaries, damaged } = findBinaries(folder, isRuntimes);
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
export function describePayload(job: Staging, folder: string): Payload {
  const { release, settings, record, bundle } = job;
  const { platform, otpVersion, target, elf } = release;
  const { epoch, project, architecture, flavour = 'minimal', compression = 'gzip' } = settings;
  const { defaults, ...rest } = bundle ? applicationContents(bundle) : runtimeContents(release, settings);
  return {
    ...rest,
    ...{ folder, platform, otpVersion, target, record, epoch, project, architecture, flavour, compression },
    metadata: resolveMetadata(settings, defaults, target, record?.conf.portability),
    libraries: [],
    published: job.published,
    cpu: runnerChoice(job, undefined).cpu,
    label:
      (target?.name ?? record?.conf.host ?? (elf && cpuForElf(elf)?.cpu) ?? 'unknown') +
      portabilitySuffix(record?.conf.portability ?? {}),
    sysroots: [...new Set([...rootsFor(job, folder), ...(elf ? toolchainRoots(elf) : [])])],
  };
}

/** Makes the private copy that every format packs, in the scratch folder `work`. */
export async function stagePayload(job: Staging, work: string, context: Context): Promise<Staged> {
  const { release, settings, record, platform } = job;
  const strips = settings.strip !== false && platform.isStrippable(release);
  const objcopy = (): Promise<string> => findObjcopy(release, record, platform, context);
  const folder = payloadFolder(work);
  const payload = describePayload(job, folder);
  const { metadata, epoch, flavour } = payload;
  if (payload.kind === 'runtime') copyRelease(release.root, folder, selectEntries(release, settings));
  const isRuntimes = fromRuntime(payload);
  normaliseModes(folder, isRuntimes);
  requireSoundBinaries(folder, release, isRuntimes);
  const { files = {}, vendored = [] } = job.notices?.() ?? {};
  const isProjects = (path: string): boolean => path.includes('/priv/') && isUtf8Name(path) && !isRuntimes(path);
  const nifs = payload.bundle ? findBinaries(folder, isProjects).binaries.map(({ path }) => path) : [];
  payload.libraries = [
    ...bundledLibraries(payload, vendored, platform.signatures ?? [], nifs),
    ...dependenciesOf(payload),
  ];
  addLicences(payload, files);
  addInventory(folder, inventoryOf(payload, isRuntimes));
  if (settings.slim) dropDebugChunks(folder);
  const debugRoot = join(work, 'debug');
  const debugFolder = settings.debugSymbols ? join(debugRoot, basename(metadata.prefix)) : undefined;
  const unstripped = job.published ? (): boolean => false : isRuntimes;
  if (strips)
    await stripBinaries(folder, { objcopy, platform: release.platform, epoch, debugFolder, fromRuntime: unstripped });
  const holders = scrubFolder(folder, buildPaths(record?.tree, context.cache), isRuntimes);
  if (holders.length > 0) {
    note(context, `warning: the build's path is in ${firstFew(holders)}; another folder would give other packages`);
  }
  if (platform.install && payload.kind === 'runtime') {
    await platform.install(readRelease(folder), metadata.prefix, flavour, context);
    normaliseModes(folder, isRuntimes);
  }
  addContents(payload, settings);
  const closed = payload.bundle?.service || release.platform !== 'unix' ? [] : privatePaths(folder).map(showName);
  if (closed.length > 0) {
    note(
      context,
      `warning: only root, or whoever unpacks the package, can read ${firstFew(closed)}; for all to read them, chmod a+rX them in the project`,
    );
  }
  settle(folder, epoch);
  return { payload, debugRoot: existsSync(debugRoot) ? debugRoot : undefined };
}
