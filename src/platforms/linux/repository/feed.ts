// apk and opkg want a folder for each architecture, with the index beside the packages. Links give them that.

import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, extname, join, relative } from 'node:path';
import { createAtomically } from '../../../system/files/atomic.js';
import { digestOfFile } from '../../../system/files/digest.js';
import { listFolder, type WalkEntry } from '../../../system/files/walk.js';
import { InputError } from '../../../system/report/errors.js';

/** Files by their paths in the repository, in the order in which they are to be written. */
export type Written = Record<string, string | Uint8Array>;

/** A package as its index has it. */
export interface Listed<Record> {
  architecture: string;
  /** The name by which the package manager asks for it. */
  name: string;
  record: Record;
}

export interface Feed<Record> {
  folder: 'alpine' | 'openwrt' | 'yocto';
  /** Throws any error for a package that is damaged. */
  read: (file: string) => Promise<Listed<Record>>;
  /** The file that marks a folder as indexed. */
  indexName: string;
  index: (records: Record[]) => Promise<Written>;
}

export function isFeedLink({ path, kind }: WalkEntry): boolean {
  return kind === 'link' && /^(alpine|openwrt|yocto)\/[^/]+\/[^/]+\.[ai]pk$/.test(path);
}

/** The architectures that have been indexed before. */
export function indexedIn(dir: string, folder: string, indexName: string): string[] {
  return listFolder(join(dir, folder)).flatMap(({ name }) =>
    existsSync(join(dir, folder, name, indexName)) ? name : [],
  );
}

async function readPackage<Record>(file: string, feed: Feed<Record>): Promise<Listed<Record>> {
  const listed = await feed.read(file).catch(() => undefined);
  if (listed && [listed.architecture, listed.name].every((name) => /^\w[\w.+~:-]*$/.test(name))) return listed;
  throw new InputError(`this is not a whole ${extname(file).slice(1)} package`, {
    file,
    hint: 'remove it, or make it again',
  });
}

/** Reads the packages at `paths`, links each into its architecture's folder, and gives the indexes. */
export async function indexFeed<Record>(dir: string, paths: string[], feed: Feed<Record>): Promise<Written> {
  const places = new Map<string, Listed<Record> & { path: string }>();
  for (const path of paths) {
    const listed = await readPackage(join(dir, path), feed);
    const place = join(feed.folder, listed.architecture, listed.name);
    const other = places.get(place)?.path;
    if (other && digestOfFile(join(dir, other)) !== digestOfFile(join(dir, path))) {
      throw new InputError(`${other} and ${path} differ, but have one name, version and architecture`, {
        hint: 'remove one, or make it with another --revision',
      });
    }
    // A copy of the repository may have files in place of the links.
    if (other !== place) places.set(place, { ...listed, path });
  }
  const listed = [...places].sort(([a], [b]) => (a < b ? -1 : 1));
  const architectures = listed.map(([, { architecture }]) => architecture);
  const written: Written = {};
  for (const architecture of new Set([...architectures, ...indexedIn(dir, feed.folder, feed.indexName)])) {
    const folder = join(feed.folder, architecture);
    const records = listed.flatMap(([place, { record }]) => (dirname(place) === folder ? [record] : []));
    for (const [name, content] of Object.entries(await feed.index(records))) written[join(folder, name)] = content;
    for (const entry of listFolder(join(dir, folder))) {
      const path = join(folder, entry.name);
      if (entry.isSymbolicLink() && isFeedLink({ path, kind: 'link' }) && !existsSync(join(dir, path)))
        rmSync(join(dir, path));
    }
  }
  for (const [place, { path }] of listed) {
    if (path !== place)
      await createAtomically(join(dir, place), async (link) => symlinkSync(relative(dirname(place), path), link));
  }
  return written;
}
