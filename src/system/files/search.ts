import { readChunks } from './digest.js';

/** Whether a file of any size holds one of the texts. */
export function holdsText(file: string, texts: string[]): boolean {
  const overlap = Math.max(...texts.map((text) => Buffer.byteLength(text)));
  let tail = Buffer.alloc(0);
  let found = false;
  readChunks(file, (piece) => {
    const seam = Buffer.concat([tail, piece.subarray(0, overlap)]);
    found ||= texts.some((text) => piece.includes(text) || seam.includes(text));
    tail = Buffer.from(piece.subarray(-overlap));
  });
  return found;
}
