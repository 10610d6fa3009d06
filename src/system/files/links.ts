import { readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { walk } from './walk.js';

/** Makes the absolute links in an unpacked root relative, so that they stay inside it. */
export function confineLinks(root: string): void {
  for (const { path, kind } of walk(root)) {
    const link = join(root, path);
    const target = kind === 'link' ? readlinkSync(link) : '';
    if (!isAbsolute(target)) continue;
    rmSync(link);
    symlinkSync(relative(dirname(link), join(root, target)) || '.', link);
  }
}
