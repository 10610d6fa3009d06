import {
  chmodSync,
  closeSync,
  createWriteStream,
  openSync,
  readSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pMapIterable } from 'p-map';
import { digestOf } from '../../system/files/digest.js';
import { walkLazily } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import { bytesTask } from '../../system/tasks/stored.js';
import { compressors } from './compressors.js';
import type { Compression } from './payload.js';
import { contentsOf, endOfArchive, writeMember } from './tar.js';

export interface ArchiveRequest {
  folder: string;
  /** Relative to the folder, in the order that they are to have. */
  members: string[];
  /** The name that the member `.` gets. */
  top?: string;
  epoch: number;
  compression?: Compression;
  /** As `NAME:NUMBER`. Both are root by default. */
  owner?: string;
  group?: string;
  /** Other accounts for some members, by their paths in the folder with no `./` in front. */
  ownerOf?: (path: string) => { owner?: string; group?: string } | undefined;
  /** Adds the members, without what is in them, to an archive of ours that is not compressed. */
  append?: boolean;
}

interface Part {
  start: number;
  size: number;
  /** It is of a program or a shared library that anyone may read, and so is likely to be in the next package too. */
  lasting: boolean;
}

const largeFile: number = 2 ** 20;

/** Cuts an archive around its large programs, whose parts then hold no header with a time in it. */
function* partsOf(archive: string, partBytes: number): Generator<Part> {
  let at = 0;
  function* upTo(end: number, lasting: boolean): Generator<Part> {
    const size = Math.ceil((end - at) / Math.ceil((end - at) / partBytes));
    for (; at < end; at = Math.min(end, at + size)) yield { start: at, size: Math.min(size, end - at), lasting };
  }
  for (const { start, size, mode } of contentsOf(archive)) {
    if (size < largeFile || (mode & 0o005) !== 0o005) continue;
    yield* upTo(start, false);
    yield* upTo(start + size, true);
  }
  yield* upTo(statSync(archive).size, false);
}

function compressOnce(bytes: Buffer, method: Compression, context: Context): Promise<Buffer> {
  const { compress, tools } = compressors[method];
  const task = bytesTask({
    id: `part-${method}-${digestOf(bytes)}`,
    title: 'Compress a part of a program',
    inputs: { zlib: { value: process.versions.zlib }, 'the tools': { tools: tools.map(({ name }) => name) } },
    run: (): Promise<Buffer> => compress(bytes),
  });
  return execute(task, context);
}

/**
 * Compresses a tar file on all cores. The emulator and crypto are most of an application's package, so with a context
 * their parts come from the cache. Neither changes the bytes.
 */
export async function compressArchive(
  archive: string,
  file: string,
  method: Compression,
  context?: Context,
): Promise<void> {
  const compressor = compressors[method];
  const descriptor = openSync(archive, 'r');
  const compress = ({ start, size, lasting }: Part): Promise<Buffer> => {
    const bytes = Buffer.allocUnsafe(size);
    readSync(descriptor, bytes, 0, size, start);
    return lasting && context ? compressOnce(bytes, method, context) : compressor.compress(bytes);
  };
  const concurrency = context?.jobs ?? availableParallelism();
  const parts = pMapIterable(partsOf(archive, compressor.partBytes), compress, {
    concurrency,
    backpressure: 4 * concurrency,
  });
  await pipeline(compressor.join(parts, archive), createWriteStream(file), { signal: context?.signal }).finally(() =>
    closeSync(descriptor),
  );
}

function writeTar(file: string, request: ArchiveRequest): void {
  const { folder, members, top = '.', epoch, owner = 'root:0', group = 'root:0', append } = request;
  if (append) truncateSync(file, statSync(file).size - endOfArchive.length);
  const descriptor = openSync(file, append ? 'a' : 'w');
  const write = (path: string): void => {
    const own = request.ownerOf?.(path.replace(/^\.\//, ''));
    const stamp = { epoch, owner: own?.owner ?? owner, group: own?.group ?? group };
    writeMember(
      descriptor,
      folder,
      path,
      path.replace(/^\.(?=\/|$)/, () => top),
      stamp,
    );
  };
  try {
    for (const member of members) {
      write(member);
      if (!append) for (const { path } of walkLazily(join(folder, member))) write(`${member}/${path}`);
    }
    writeFileSync(descriptor, endOfArchive);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a tar file whose bytes depend only on its members' names, modes and contents. */
export async function writeArchive(file: string, request: ArchiveRequest, context?: Context): Promise<void> {
  const { compression } = request;
  const plain = compression ? `${file}.plain` : file;
  writeTar(plain, request);
  if (compression) await compressArchive(plain, file, compression, context).finally(() => rmSync(plain));
  // It may become a member of another archive, where the umask must not show.
  chmodSync(file, 0o644);
}
