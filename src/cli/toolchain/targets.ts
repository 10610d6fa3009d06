import type { Command } from 'commander';
import { missingTools } from '../../system/exec/tools.js';
import { targets } from '../../target/table.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'json').action((flags: Flags) => {
    const listed = targets.map((target) => ({ ...target, installed: missingTools(target.tools).length === 0 }));
    const rows = listed.map(({ name, triplet, bits, byteOrder, libc, installed, aliases }) => [
      name,
      triplet,
      `${bits}-bit ${byteOrder}-endian`,
      libc,
      installed ? 'installed' : 'missing',
      aliases.join(', '),
    ]);
    const heading = ['name', 'triplet', 'CPU', 'libc', 'toolchain', 'other names'];
    printResult(flags, { ok: true, targets: listed }, formatTable([heading, ...rows]));
  });
}
