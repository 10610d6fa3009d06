import { accessSync } from 'node:fs';
import { onDisk } from './names.js';

/** Whether this process may read, write or run a file, as `access` from `fs.constants` says. */
export function isAllowed(path: string, access: number): boolean {
  try {
    accessSync(onDisk(path), access);
    return true;
  } catch {
    return false;
  }
}
