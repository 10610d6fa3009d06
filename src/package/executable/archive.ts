import { createReadStream, createWriteStream, lstatSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createDeflate } from 'node:zlib';
import { nameBytes, onDisk, readLink } from '../../system/files/names.js';

/** A file, a folder or a link of an executable's archive. */
export interface ArchiveMember {
  path: string;
  /** Absent for a folder. */
  source?: string;
}

function size(bytes: number): Buffer {
  const field = Buffer.alloc(4);
  field.writeUInt32BE(bytes);
  return field;
}

function text(value: string): Buffer {
  const bytes = nameBytes(value);
  return Buffer.concat([size(bytes.length), bytes]);
}

/** As templates/exe/unpack.h reads them. */
async function* entries(members: ArchiveMember[]): AsyncGenerator<Buffer> {
  for (const { path, source } of members) {
    const status = source === undefined ? undefined : lstatSync(onDisk(source));
    const head = (kind: string, ...rest: Buffer[]): Buffer => Buffer.concat([Buffer.from(kind), text(path), ...rest]);
    if (source === undefined || status === undefined) yield head('d');
    else if (status.isSymbolicLink()) yield head('l', text(readLink(source)));
    else {
      yield head(status.mode & 0o100 ? 'x' : 'f', size(status.size));
      yield* createReadStream(onDisk(source));
    }
  }
}

export function writeEmbeddedArchive(members: ArchiveMember[], file: string): Promise<void> {
  return pipeline(entries(members), createDeflate({ level: 9 }), createWriteStream(file));
}
