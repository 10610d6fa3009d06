import { createReadStream, lstatSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createDeflate } from 'node:zlib';
import { nameBytes, onDisk, readLink } from '../../system/files/names.js';
import { InputError } from '../../system/report/errors.js';

/** A file, a folder or a link of an executable's archive. */
export interface ArchiveMember {
  path: string;
  /** Absent for a folder. */
  source?: string;
}

// One gigabyte is far inside what 32-bit programs, and the PE format, can hold.
const largestArchive: number = 2 ** 30;

export function sizeField(bytes: number): Buffer {
  const field = Buffer.alloc(4);
  field.writeUInt32BE(bytes);
  return field;
}

function text(value: string): Buffer {
  const bytes = nameBytes(value);
  return Buffer.concat([sizeField(bytes.length), bytes]);
}

/** As templates/exe/unpack.h reads them. */
async function* entries(members: ArchiveMember[]): AsyncGenerator<Buffer> {
  for (const { path, source } of members) {
    const status = source === undefined ? undefined : lstatSync(onDisk(source));
    const head = (kind: string, ...rest: Buffer[]): Buffer => Buffer.concat([Buffer.from(kind), text(path), ...rest]);
    if (source === undefined || status === undefined) yield head('d');
    else if (status.isSymbolicLink()) yield head('l', text(readLink(source)));
    else {
      yield head(status.mode & 0o100 ? 'x' : 'f', sizeField(status.size));
      yield* createReadStream(onDisk(source));
    }
  }
}

export function packArchive(members: ArchiveMember[]): Promise<Buffer> {
  return pipeline(entries(members), createDeflate(), async (packed: AsyncIterable<Buffer>) => {
    const pieces: Buffer[] = [];
    let total = 0;
    for await (const piece of packed) {
      pieces.push(piece);
      total += piece.length;
      if (total > largestArchive)
        throw new InputError('an executable can hold at most 1 GiB, packed', { hint: 'use another format' });
    }
    return Buffer.concat(pieces);
  });
}
