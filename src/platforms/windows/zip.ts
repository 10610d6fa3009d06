import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import type { Packager } from '../../package/format/packager.js';
import type { Payload } from '../../package/format/payload.js';
import { readRelease } from '../../release/layout/read.js';
import { windowsStem } from './nsis/product.js';
import { installCopies, listMembers, type Member } from './release/contents.js';

/** A zip file has no time zone, so this is the local time that reads as the epoch does in UTC. It starts in 1980. */
function zipTime(epoch: number): Date {
  return new Date(new Date(Math.max(epoch * 1000, Date.UTC(1980, 0))).toISOString().slice(0, -1));
}

async function write(payload: Payload, file: string): Promise<void> {
  const { folder, kind, flavour, epoch } = payload;
  const copies = kind === 'runtime' ? installCopies(readRelease(folder), flavour) : [];
  const members = new Map<string, Member>([...listMembers(folder), ...copies].map((member) => [member.path, member]));
  const zip = new ZipFile();
  const top = windowsStem(payload);
  const time = { mtime: zipTime(epoch), forceDosTimestamp: true };
  zip.on('error', (error) => zip.outputStream.emit('error', error));
  for (const { path, source, private: closed } of members.values()) {
    const mode = (/\.(exe|dll)$/i.test(path) ? 0o100755 : 0o100644) & ~(closed ? 0o077 : 0);
    if (source === undefined) zip.addEmptyDirectory(`${top}/${path}`, { ...time, mode: 0o40755 });
    else zip.addFile(source, `${top}/${path}`, { ...time, mode });
  }
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(file));
}

/** One folder that runs wherever it is unpacked: it has no erl.ini, so erl.exe looks beside itself. */
export const zipPackager: Packager = {
  takes: 'windows',
  tools: [],
  fileName: (payload: Payload): string => `${windowsStem(payload)}.zip`,
  write,
};
