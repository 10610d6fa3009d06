// Each method compresses the parts of a file apart, and joins them as one stream. opkg reads only a gzip file's first
// member and dpkg only an xz file's first stream, so a row of whole files would not do.

import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { constants, deflateRaw } from 'node:zlib';
import CRC32 from 'crc-32';
import { run } from '../../system/exec/process.js';
import type { Tool } from '../../system/exec/tools.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Compression } from './payload.js';

export interface Compressor {
  extension: string;
  /** What writing it takes. */
  tools: Tool[];
  /** Cutting a file more often than this would cost size. */
  partBytes: number;
  compress: (part: Buffer) => Promise<Buffer>;
  /** Makes one stream of the compressed parts of the file `plain`. */
  join: (parts: AsyncIterable<Buffer>, plain: string) => AsyncGenerator<Buffer>;
}

/** The user's defaults for these tools would change the bytes that they write. */
export const plainArchiverEnvironment: Record<string, undefined> = {
  TAR_OPTIONS: undefined,
  GZIP: undefined,
  XZ_OPT: undefined,
  XZ_DEFAULTS: undefined,
};

const chunkSize: number = 2 ** 20;

/** The low 32 bits. */
function littleEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}

/** A file's CRC-32 and length. Before Node.js 20.15, zlib has no function for that sum. */
async function gzipTrailer(file: string): Promise<Buffer> {
  let [crc, length] = [0, 0];
  for await (const piece of createReadStream(file, { highWaterMark: chunkSize })) {
    crc = CRC32.buf(piece, crc);
    length += piece.length;
  }
  return Buffer.concat([littleEndian(crc), littleEndian(length)]);
}

const gzip: Compressor = {
  extension: 'gz',
  tools: [],
  partBytes: 2 * 2 ** 20,
  // This flush ends a part on a whole byte, and leaves the stream open.
  compress: (part: Buffer): Promise<Buffer> =>
    promisify(deflateRaw)(part, { finishFlush: constants.Z_SYNC_FLUSH, chunkSize }),
  async *join(parts: AsyncIterable<Buffer>, plain: string): AsyncGenerator<Buffer> {
    // It is computed while other threads compress, and is not awaited if one of them fails.
    const trailer = gzipTrailer(plain);
    trailer.catch(() => {});
    // A header with no name or time, and after the parts an empty last block.
    yield Buffer.from('1f8b0800000000000003', 'hex');
    yield* parts;
    yield Buffer.concat([Buffer.of(3, 0), await trailer]);
  },
};

function crc32(bytes: Buffer): Buffer {
  return littleEndian(CRC32.buf(bytes));
}

/** Seven bits to a byte, the lowest first. */
function xzNumber(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...xzNumber(Math.floor(value / 128))];
}

/** A stream is a header of 12 bytes, blocks, an index with two sizes for each block, and a footer of 12 bytes. */
async function* joinXz(streams: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const records: Buffer[] = [];
  let flags: Buffer = Buffer.alloc(0);
  for await (const stream of streams) {
    const indexAt = stream.length - 12 - 4 * (stream.readUInt32LE(stream.length - 8) + 1);
    yield stream.subarray(records.length === 0 ? 0 : 12, indexAt);
    // Each part is one block, so its record follows a marker and the count 1.
    const record = stream.subarray(indexAt + 2);
    const ends = [...record.keys()].filter((at) => record.readUInt8(at) < 128);
    records.push(Buffer.from(record.subarray(0, Number(ends[1]) + 1)));
    flags = stream.subarray(6, 8);
  }
  const list = Buffer.concat([Buffer.of(0, ...xzNumber(records.length)), ...records]);
  const index = Buffer.concat([list], Math.ceil(list.length / 4) * 4);
  const footer = Buffer.concat([littleEndian(index.length / 4), flags]);
  yield Buffer.concat([index, crc32(index), crc32(footer), footer, Buffer.from('YZ')]);
}

const xz: Compressor = {
  extension: 'xz',
  tools: [{ name: 'xz', packages: ['xz-utils'] }],
  partBytes: 24 * 2 ** 20,
  compress: (part: Buffer): Promise<Buffer> =>
    withScratchFolder(async (folder) => {
      writeFileSync(join(folder, 'part'), part);
      // BusyBox checks no other sum, and with more threads xz writes other bytes.
      await run('xz', ['-T1', '--check=crc32', 'part'], { cwd: folder, env: plainArchiverEnvironment });
      return readFileSync(join(folder, 'part.xz'));
    }),
  join: joinXz,
};

export const compressors: Record<Compression, Compressor> = { gzip, xz };
