import { join } from 'node:path';

/** Whether `path` is `folder` or lies in it. Both are absolute. */
export function isWithin(folder: string, path: string): boolean {
  return join(path, '/').startsWith(join(folder, '/'));
}
