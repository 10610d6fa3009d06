import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { onDisk } from './names.js';

const chunk: Buffer = Buffer.allocUnsafe(256 * 1024);

/** SHA-256, in hex. */
export function digestOf(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}

/** Passes a file to `consume` piece by piece. A piece is only valid during the call. */
export function readChunks(path: string, consume: (piece: Buffer) => void): void {
  const descriptor = openSync(onDisk(path), 'r');
  try {
    for (let size = readSync(descriptor, chunk); size > 0; size = readSync(descriptor, chunk)) {
      consume(chunk.subarray(0, size));
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The SHA-256 of a file of any size, in hex. */
export function digestOfFile(path: string): string {
  const hash = createHash('sha256');
  readChunks(path, (piece) => hash.update(piece));
  return hash.digest('hex');
}

/** The end of the name of a folder that belongs to these values. Users' confs hold such names, so they must not change. */
export function placeName(values: unknown[]): string {
  return digestOf(JSON.stringify(values)).slice(0, 12);
}
