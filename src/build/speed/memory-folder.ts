import { accessSync, constants, statfsSync } from 'node:fs';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Step } from '../../system/steps/step.js';

const memoryFolder: string = '/dev/shm';
const neededBytes: number = 32 * 1024 * 1024;

function hasRoom(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize >= neededBytes;
  } catch {
    return false;
  }
}

/**
 * Has `run` run the steps with their temporary files in memory, unless the user has chosen a place for those.
 * It is for configure, whose thousands of trial compiles each make and remove a few small ones.
 */
export function withTemporariesInMemory(steps: Step[], run: (steps: Step[]) => Promise<void>): Promise<void> {
  if (process.env.TMPDIR || !hasRoom(memoryFolder)) return run(steps);
  const using = (TMPDIR: string): Step[] =>
    steps.map((step) => ({
      ...step,
      work: step.work.map((item) => ('file' in item ? { ...item, env: { TMPDIR, ...item.env } } : item)),
    }));
  return withScratchFolder((folder) => run(using(folder)), memoryFolder);
}
