import { gunzipSync } from 'node:zlib';

/** Line numbers and attributes stay: stack traces need the first, and release upgrades the second. */
const debugChunks: string[] = ['Dbgi', 'Abst', 'Docs', 'CInf', 'LocT', 'ExCk'];

const maxBeamBytes: number = 256 * 1024 * 1024;

/** A module as the loader reads it; `+compressed` makes the file a gzip stream. */
export function inflateBeam(bytes: Buffer): Buffer {
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes, { maxOutputLength: maxBeamBytes }) : bytes;
}

/** Throws a RangeError for bytes that are not a whole BEAM file. */
export function withoutDebugChunks(beam: Buffer): Buffer {
  if (!/^FOR1.{4}BEAM$/s.test(beam.toString('latin1', 0, 12))) throw new RangeError('no BEAM header');
  const end = 8 + beam.readUInt32BE(4);
  const kept = [beam.subarray(0, 12)];
  for (let start = 12; start < end; ) {
    const next = start + 8 + Math.ceil(beam.readUInt32BE(start + 4) / 4) * 4;
    if (next > beam.length) throw new RangeError('a chunk is cut short');
    if (!debugChunks.includes(beam.toString('latin1', start, start + 4))) kept.push(beam.subarray(start, next));
    start = next;
  }
  const result = Buffer.concat(kept);
  result.writeUInt32BE(result.length - 8, 4);
  return result;
}
