import { createHash } from 'node:crypto';
import { readChunks } from '../../../../system/files/digest.js';

/** For dpkg's file list, and for small systems that have no sha256sum. */
export function md5OfFile(path: string): string {
  const hash = createHash('md5');
  readChunks(path, (piece) => hash.update(piece));
  return hash.digest('hex');
}
