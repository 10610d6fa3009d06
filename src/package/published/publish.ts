import type { KeyObject } from 'node:crypto';
import { existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { create } from 'tar';
import type { BuildRecord } from '../../build/release/record.js';
import { debianSuites, majorOf } from '../../otp/releases.js';
import type { Part } from '../../system/debian/updates.js';
import { withLock } from '../../system/exec/lock.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { findTarget } from '../../target/find.js';
import { partsOf, readSysroot } from '../../toolchain/roots/manifest.js';
import { type Wanted, withSuite } from './choose.js';
import { labelOf } from './flavour.js';
import { formatIndex, indexName, type PublishedRuntime, parseIndex } from './index-file.js';
import { publicKeyOf } from './keys.js';

/** The folder that is served, and the key that signs its index. */
export interface Outlet {
  out: string;
  privateKey: KeyObject;
}

/** What the folder lists already. An index that another key has signed is neither trusted nor replaced. */
export function listedIn({ out, privateKey }: Outlet): PublishedRuntime[] {
  const file = join(out, indexName);
  try {
    return existsSync(file) ? parseIndex(readFileSync(file, 'utf8'), publicKeyOf(privateKey), file) : [];
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    throw new InputError(error.message, { hint: 'give the key that signed it, or another folder as --out' });
  }
}

function portableName({ origin, otpVersion }: BuildRecord, named: string = ''): string | undefined {
  if (origin.kind === 'release') return otpVersion;
  if (origin.kind === 'git') return origin.description;
  if (origin.kind !== 'debian') return undefined;
  return named.startsWith('debian') ? withSuite(named) : `debian:${debianSuites[majorOf(otpVersion)]}`;
}

/** The packages whose code goes into users' packages. An old glibc is only linked against. */
export function partsIn(folder: string, { libraries = [] }: BuildRecord, target: string): Part[] {
  const musl = readSysroot(join(folder, 'toolchain'))?.components.filter(({ name }) => name === 'musl') ?? [];
  const busybox = join(folder, 'busybox/part.json');
  return [
    ...partsOf([...libraries, ...musl], findTarget(target).architectures.deb),
    ...(existsSync(busybox) ? [JSON.parse(readFileSync(busybox, 'utf8'))] : []),
  ];
}

/** Packs a folder of `layOutRuntime`, and then adds it to the index. `named` is the value of `--otp`. */
export async function publishRuntime(
  folder: string,
  record: BuildRecord,
  { target, flavour }: Wanted,
  named: string | undefined,
  outlet: Outlet,
  context: Context,
): Promise<PublishedRuntime> {
  const { otpVersion, origin } = record;
  const archive = await withScratchFolder(async (work) => {
    const packed = join(work, 'archive');
    const names = listFolder(folder).map(({ name }) => name);
    await create({ file: packed, cwd: folder, portable: true, noMtime: true, gzip: true }, names);
    const [sha256, bytes] = [digestOfFile(packed), statSync(packed).size];
    // GitHub renames a release's file that has other characters.
    const file = `otp-${otpVersion}-${labelOf(target, flavour)}-${sha256.slice(0, 12)}.tar.gz`.replace(/[^\w.-]/g, '_');
    renameSync(packed, join(outlet.out, file));
    return { file, bytes, sha256 };
  }, outlet.out);
  const description = origin.description.startsWith('/') ? basename(origin.description) : origin.description;
  const runtime: PublishedRuntime = {
    ...{ otpVersion, target, flavour, source: { ...origin, description }, otp: portableName(record, named) },
    ...{ parts: partsIn(folder, record, target), ...archive },
  };
  const index = join(outlet.out, indexName);
  await withLock(index, index, context, async () => {
    const others = listedIn(outlet).filter(({ sha256 }) => sha256 !== runtime.sha256);
    writeAtomically(index, formatIndex([...others, runtime], outlet.privateKey));
  });
  return runtime;
}
