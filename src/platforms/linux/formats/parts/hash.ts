import { createHash } from 'node:crypto';
import { readChunks } from '../../../../system/files/digest.js';

/** A file's digest in hex, by the algorithm that a format prescribes. */
export function hashOfFile(algorithm: string, path: string): string {
  const hash = createHash(algorithm);
  readChunks(path, (piece) => hash.update(piece));
  return hash.digest('hex');
}
