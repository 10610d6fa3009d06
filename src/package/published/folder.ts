// A published runtime's archive holds one folder:
//   otp/           the stripped release
//   runtime.json   its build record and notices
//   sysroot/       the headers and static libraries that it was built against, for NIFs
//   toolchain/     the compiler's scripts and C library, where otp-cross made those
// The formats add what they need: see `Packager.carry`.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildPaths, replacePaths, standInPaths } from '../../build/paths/build-paths.js';
import type { Notices } from '../../build/release/notices.js';
import type { BuildRecord } from '../../build/release/record.js';
import { readProvenance } from '../../release/layout/provenance.js';
import { readRelease } from '../../release/layout/read.js';
import { carriedRoot } from '../../release/runtime/roots.js';
import type { Runtime } from '../../release/runtime/runtime.js';
import type { Cache, Context } from '../../system/report/context.js';
import { madeToolchainOf } from '../../toolchain/roots/made-toolchain.js';
import { readSysroot } from '../../toolchain/roots/manifest.js';
import type { Packager } from '../format/packager.js';
import { copyFolder } from '../format/root.js';
import { bundledLibraries } from '../stage/bundled.js';
import { copyRelease } from '../stage/copy.js';
import type { StagePlatform } from '../stage/platform.js';
import { scrubFolder } from '../stage/scrub.js';
import { stripRuntime } from '../stage/strip.js';

interface Description {
  record: BuildRecord;
  notices: Notices;
}

export const descriptionName: string = 'runtime.json';

/** What the record says in place of the folder, which is another on each machine. */
const standIn: string = `${standInPaths.cache}/runtime`;

function relocated(record: BuildRecord, paths: [string, string][]): BuildRecord {
  return JSON.parse(JSON.stringify(record), (_key, value) =>
    typeof value === 'string' ? replacePaths(value, paths) : value,
  );
}

/** The notices of the libraries that are linked in come from the toolchain, which a user of the runtime may lack. */
function wholeNotices({ root, platform, provenance }: Runtime, { signatures = [] }: StagePlatform): Notices {
  const { files = {}, vendored = [] } = provenance.notices?.() ?? {};
  const libraries = bundledLibraries({ folder: root, platform, record: provenance.record }, vendored, signatures);
  const placed = libraries.map(({ file, ...library }) => {
    const [, application, inside] = /^lib\/([^/-]+)[^/]*(?:\/(.*))?$/.exec(file) ?? [];
    return { ...library, vendored: library.vendored === true, application, file: inside };
  });
  return { files, vendored: placed };
}

async function copyStripped(runtime: Runtime, to: string, platform: StagePlatform, context: Context): Promise<void> {
  const { record } = runtime.provenance;
  copyRelease(runtime.root, to, () => true);
  await stripRuntime({ ...runtime, root: to }, record, platform, context);
  scrubFolder(to, buildPaths(record?.tree, context.cache), () => true);
}

/** Fills the empty `folder` with a runtime that otp-cross has built, and all that `packagers` need for it. */
export async function layOutRuntime(
  runtime: Runtime,
  platform: StagePlatform,
  packagers: Packager[],
  folder: string,
  context: Context,
): Promise<void> {
  const record = runtime.provenance.record as BuildRecord;
  const { conf } = record;
  await copyStripped(runtime, join(folder, 'otp'), platform, context);
  const paths = buildPaths(record.tree, context.cache);
  const roots = { sysroot: readSysroot(conf.variables.erl_xcomp_sysroot ?? ''), toolchain: madeToolchainOf(conf) };
  for (const [name, root] of Object.entries(roots)) {
    if (root === undefined) continue;
    copyFolder(root.folder, join(folder, name));
    paths.unshift([root.folder, join(standIn, name)]);
  }
  for (const { carry } of packagers) await carry?.(runtime, folder, context);
  const own = { ...record, conf: { ...conf, file: conf.file && basename(conf.file) }, notices: undefined };
  const description: Description = { record: relocated(own, paths), notices: wholeNotices(runtime, platform) };
  writeFileSync(join(folder, descriptionName), JSON.stringify(description));
}

/** `sysroot` is the user's own folder of the target's libraries. */
export async function readRuntimeFolder(folder: string, sysroot: string | undefined, cache: Cache): Promise<Runtime> {
  const { record, notices }: Description = JSON.parse(readFileSync(join(folder, descriptionName), 'utf8'));
  const release = readRelease(join(folder, 'otp'));
  const read = await readProvenance(release, { sysroot, record: relocated(record, [[standIn, folder]]) }, cache);
  const libc = carriedRoot(folder);
  const roots = read.rootsGiven || !existsSync(libc) ? read.roots : [libc, ...read.roots];
  return { ...release, provenance: { ...read, roots, notices: () => notices, published: folder } };
}
