import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../../system/files/atomic.js';
import { onDisk } from '../../system/files/names.js';
import { listFolder, walk } from '../../system/files/walk.js';
import type { Release } from '../layout/read.js';

/** Files that stand in for the release's own, by their path in it. */
export type Overlay = Map<string, { script: string } | { link: string }>;

/** What `Install` would put in `bin`, where the release does not have it yet. */
export function bootFiles({ root, name }: Release): Overlay {
  const folder = join(root, 'releases', name);
  const names = listFolder(folder).flatMap((entry) => (entry.name.endsWith('.boot') ? entry.name : []));
  const overlay: Overlay = new Map(names.map((boot) => [`bin/${boot}`, { link: join(folder, boot) }]));
  if (names.includes('start_clean.boot')) overlay.set('bin/start.boot', { link: join(folder, 'start_clean.boot') });
  return new Map([...overlay].filter(([path]) => !existsSync(join(root, path))));
}

export interface ShadowOptions {
  /** Where the overlay's scripts go, since the shadow's own file system may forbid running them. */
  scripts: string;
  /** Link only files, so that no folder of the release is ever listed. */
  everyFolder?: boolean;
}

/** Makes `shadow` look like `root` with the overlay on top. All else is links, so that it takes milliseconds. */
export function makeShadow(root: string, shadow: string, overlay: Overlay, options: ShadowOptions): void {
  const opened = new Set<string>();
  const open = (folder: string): void => {
    if (opened.has(folder)) return;
    opened.add(folder);
    if (folder !== '.') open(dirname(folder));
    rmSync(onDisk(shadow, folder), { force: true });
    mkdirSync(onDisk(shadow, folder));
    for (const { name } of listFolder(join(root, folder))) {
      symlinkSync(onDisk(root, join(folder, name)), onDisk(shadow, join(folder, name)));
    }
  };
  open('.');
  if (options.everyFolder) for (const { path, kind } of walk(root)) if (kind === 'folder') open(path);
  for (const [path, content] of overlay) {
    const source = 'link' in content ? content.link : join(options.scripts, path);
    if ('script' in content) writeAtomically(source, `#!/bin/sh\n${content.script}\n`, 0o755);
    open(dirname(path));
    rmSync(join(shadow, path), { force: true });
    symlinkSync(source, join(shadow, path));
  }
}
