import { chmodSync, existsSync, mkdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compressArchive, writeArchive } from '../../../../package/format/archive.js';
import { addEntries, entriesFor } from '../../../../package/format/contents.js';
import { openToGroup, privatePaths } from '../../../../package/format/modes.js';
import type { Payload } from '../../../../package/format/payload.js';
import { copyFolder, settle } from '../../../../package/format/root.js';
import { fromRuntime } from '../../../../package/stage/origin.js';
import { readRelease } from '../../../../release/layout/read.js';
import { digestOfFile } from '../../../../system/files/digest.js';
import { onDisk } from '../../../../system/files/names.js';
import type { Context } from '../../../../system/report/context.js';
import type { Access } from './access.js';
import type { Account } from './account.js';
import { type Base, fitOnto, resolveIn } from './base.js';
import { type Descriptor, mediaType, moveBlob } from './layout.js';

/** A layer's files, before they are packed. */
export interface Layer {
  name: 'system' | 'runtime' | 'dependencies' | 'application';
  root: string;
  /** The time of its files. Without a date of its own, a layer is the same from one build to the next. */
  epoch: number;
}

/** An image names a layer twice: compressed in the manifest, and uncompressed (the diff id) in the configuration. */
export interface PackedLayer {
  descriptor: Descriptor;
  diffId: string;
}

/** Engines go by the number alone. */
function tarOwner(id: number): string {
  return id === 0 ? 'root:0' : `erlang:${id}`;
}

/** Lays out the prefix and the project's further files in `work`, as layers from that which changes least often to that which changes most. */
export function layOutPrefix(payload: Payload, work: string): Layer[] {
  const { folder, bundle, metadata, epoch, libraries } = payload;
  const name = bundle ? 'application' : 'runtime';
  const top: Layer = { name, root: join(work, name), epoch };
  copyFolder(folder, join(top.root, metadata.prefix));
  addEntries(top.root, entriesFor(payload, 'oci'));
  settle(top.root, epoch);
  if (!bundle) return [top];

  const { binFolder, applications } = readRelease(folder);
  const others = applications.filter((each) => libraries.some((library) => library.applications?.includes(each.name)));
  const parts: [Layer['name'], string[]][] = [
    ['runtime', [dirname(binFolder), ...applications.map((each) => each.folder).filter(fromRuntime(payload))]],
    ['dependencies', others.map((each) => each.folder).filter((path) => !fromRuntime(payload)(path))],
  ];
  const lower = parts.flatMap(([part, paths]): Layer[] => {
    const root = join(work, part);
    // Only the application's layer has the group that reads private files.
    for (const path of paths.filter((each) => privatePaths(join(folder, each)).length === 0)) {
      mkdirSync(dirname(join(root, metadata.prefix, path)), { recursive: true });
      renameSync(join(top.root, metadata.prefix, path), join(root, metadata.prefix, path));
    }
    return existsSync(root) ? [{ name: part, root, epoch: 0 }] : [];
  });
  for (const { root } of lower) settle(root, 0);
  openToGroup(top.root);
  return [...lower, top];
}

export async function packLayer(
  { name, root, epoch }: Layer,
  account: Account,
  granted: Map<string, Access>,
  base: Base | undefined,
  layout: string,
  context: Context,
): Promise<PackedLayer> {
  // A layer that has a folder at all decides its mode.
  if (existsSync(join(root, 'tmp'))) chmodSync(join(root, 'tmp'), 0o1777);
  if (base) fitOnto(base, root, (path) => name === 'system' && !account.files.some((file) => file.path === path));
  const owners = new Map<string, { owner: string; group: string }>();
  for (const [given, { uid, gid, mode }] of granted) {
    const path = base ? resolveIn(base.root, given) : given;
    if (!existsSync(onDisk(root + path))) continue;
    chmodSync(onDisk(root + path), mode);
    owners.set(path.slice(1), { owner: tarOwner(uid), group: tarOwner(gid) });
  }
  const [tar, group] = [`${root}.tar`, name === 'application' ? tarOwner(account.gid) : undefined];
  await writeArchive(tar, { folder: root, members: ['.'], epoch, group, ownerOf: (path) => owners.get(path) });
  await compressArchive(tar, `${tar}.gz`, 'gzip', context);
  const diffId = `sha256:${digestOfFile(tar)}`;
  return { descriptor: moveBlob(layout, mediaType('layer.v1.tar+gzip'), `${tar}.gz`), diffId };
}
