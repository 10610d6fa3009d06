import { readFileSync } from 'node:fs';

// The first flag that the emulator knows is used.
const singleMappingFlags: [marker: string, flags: string][] = [
  ['-JMsingle', '+JMsingle true'],
  // The map that this flag writes is of no use here.
  ['/tmp/perf-%', `+JPperf map -eval 'file:delete("/tmp/perf-"++os:getpid()++".map")'`],
];

/** QEMU does not see code that the JIT writes through a second mapping of its memory. */
export function jitFlags(emulator: string): string {
  const program = readFileSync(emulator);
  if (!program.includes('jit: ')) return '';
  return singleMappingFlags.find(([marker]) => program.includes(marker))?.[1] ?? '';
}
