import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { findNotices, type Notices } from '../../build/release/notices.js';
import type { BuildRecord } from '../../build/release/record.js';
import { findBuildRecord } from '../../build/release/record.js';
import type { Cache } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { libraryRootsOf } from '../../toolchain/library-roots.js';
import { cachedToolchain } from '../../toolchain/made/place.js';
import type { Release } from './read.js';

/** What is known about a release besides its files. */
export interface Provenance {
  record?: BuildRecord;
  /** Reads the licences that its source tree held. */
  notices?: () => Notices;
  /** What it was configured with. */
  conf?: Conf;
  /** The triplet that it should be for. */
  host?: string;
  /** Where to look for the target's shared libraries. */
  roots: string[];
  /** Whether the user named those. */
  rootsGiven: boolean;
  /** The folder of a published runtime. Its binaries are stripped, and it carries what packaging takes from a toolchain. */
  published?: string;
}

/** What the user, or the build that has just ended, says about a release. */
export interface Known {
  sysroot?: string;
  conf?: Conf;
  host?: string;
  record?: BuildRecord;
}

export async function readProvenance(release: Release, known: Known, cache: Cache): Promise<Provenance> {
  const { sysroot, conf: given, host } = known;
  if (sysroot !== undefined && !statSync(sysroot, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`the sysroot ${sysroot} is not a folder`, { hint: "give the folder with the target's lib" });
  }
  const record = known.record ?? findBuildRecord(cache, release.root);

  const placed = given ?? record?.conf;
  const made = cachedToolchain(release.target, cache);
  const unplaced = made === undefined ? [] : [made];
  return {
    record,
    notices: record && ((): Notices => findNotices(cache, record)),
    // The record's conf has the probes' results as well.
    conf: record?.conf ?? given,
    host: host ?? placed?.host,
    roots: sysroot === undefined ? (placed ? await libraryRootsOf(placed) : unplaced) : [resolve(sysroot)],
    rootsGiven: sysroot !== undefined,
  };
}
