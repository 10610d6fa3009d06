import { readFileSync } from 'node:fs';
import { onDisk } from '../system/files/names.js';
import { InputError } from '../system/report/errors.js';

/** What the headers of a Windows program or DLL say. */
export interface Pe {
  /** `x86`, `x86_64`, `aarch64`, or the machine's number in hex. */
  cpu: string;
  dll: boolean;
  /** The DLLs that it needs, in lower case. */
  imports: string[];
}

const machines: Record<number, string> = { 332: 'x86', 34404: 'x86_64', 43620: 'aarch64' };

/** For ordinary and delayed imports: the data directory's index, an entry's size, and where the DLL's name is in it. */
const importTables = [
  { directory: 1, size: 20, name: 12 },
  { directory: 13, size: 32, name: 4 },
] as const;

function parse(image: Buffer, header: number): Pe {
  const optional = header + 24;
  const directories = optional + (image.readUInt16LE(optional) === 0x20b ? 112 : 96);
  const sections = Array.from({ length: image.readUInt16LE(header + 6) }, (_unused, index) => {
    const at = optional + image.readUInt16LE(header + 20) + 40 * index;
    return {
      address: image.readUInt32LE(at + 12),
      size: image.readUInt32LE(at + 16),
      offset: image.readUInt32LE(at + 20),
    };
  });
  if (sections.some(({ size, offset }) => offset + size > image.length)) throw new RangeError('cut short');
  const offsetOf = (wanted: number): number => {
    const section = sections.find(({ address, size }) => address <= wanted && wanted < address + size);
    if (section === undefined) throw new RangeError('in no section');
    return section.offset + wanted - section.address;
  };

  const imports = new Set<string>();
  for (const { directory, size, name } of importTables) {
    const table = directory < image.readUInt32LE(directories - 4) ? image.readUInt32LE(directories + 8 * directory) : 0;
    if (table === 0) continue;
    for (let entry = offsetOf(table); image.readUInt32LE(entry + name) !== 0; entry += size) {
      const start = offsetOf(image.readUInt32LE(entry + name));
      imports.add(
        image
          .toString('latin1', start, start + 260)
          .replace(/\0.*/s, '')
          .toLowerCase(),
      );
    }
  }
  const machine = image.readUInt16LE(header + 4);
  const dll = (image.readUInt16LE(header + 22) & 0x2000) !== 0;
  return { cpu: machines[machine] ?? `0x${machine.toString(16)}`, dll, imports: [...imports] };
}

/** Nothing if the file is not a PE file; an InputError if it is a damaged one. */
export function readPe(path: string): Pe | undefined {
  const image = readFileSync(onDisk(path));
  if (image.length < 64 || image.toString('latin1', 0, 2) !== 'MZ') return undefined;
  const header = image.readUInt32LE(60);
  if (image.toString('latin1', header, header + 4) !== 'PE\0\0') return undefined;
  try {
    return parse(image, header);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError('this Windows program is damaged or cut short', {
      file: path,
      hint: 'build or copy it again',
    });
  }
}

/** What a message calls the system that PE files are for. */
export const peSystem: string = 'Windows';
