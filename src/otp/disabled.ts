import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../system/files/walk.js';
import type { Tree } from './tree.js';

/** The applications that configure left out, with its reasons. */
export function disabledApplications({ root }: Tree): DisabledApplication[] {
  const read = (path: string): string | undefined =>
    existsSync(join(root, 'lib', path)) ? readFileSync(join(root, 'lib', path), 'utf8') : undefined;
  const turnedOff = read('SKIP-APPLICATIONS')?.split(/\s+/) ?? [];
  return listFolder(join(root, 'lib')).flatMap(({ name }) => {
    const reason = turnedOff.includes(name) ? `turned off by --without-${name}` : read(`${name}/SKIP`);
    return reason === undefined ? [] : [{ name, reason: reason.trim().replace(/\s+/g, ' ') || 'no reason given' }];
  });
}

export interface DisabledApplication {
  name: string;
  reason: string;
}
