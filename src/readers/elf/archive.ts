import { readFileSync } from 'node:fs';
import { onDisk } from '../../system/files/names.js';
import type { ElfIdentity } from './types.js';

const headerLength: number = 60;

/** The CPU of each ELF member of a static library. */
export function readArchiveMembers(path: string): ElfIdentity[] {
  const archive = readFileSync(onDisk(path));
  if (archive.toString('latin1', 0, 8) !== '!<arch>\n') return [];
  const members: ElfIdentity[] = [];
  for (let at = 8; at + headerLength + 20 <= archive.length; ) {
    const size = Math.abs(Number.parseInt(archive.toString('latin1', at + 48, at + 58), 10));
    const member = archive.subarray(at + headerLength);
    if (member.toString('latin1', 0, 4) === '\x7fELF') {
      const big = member[5] === 2;
      const machine = big ? member.readUInt16BE(18) : member.readUInt16LE(18);
      members.push({ machine, bits: member[4] === 2 ? 64 : 32, byteOrder: big ? 'big' : 'little' });
    }
    at += headerLength + size + (size % 2);
  }
  return members;
}
