import { readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { dirname } from 'node:path';
import { listFolder } from '../files/walk.js';

function groupOf(id: string): number {
  const status = readFileSync(`/proc/${id}/stat`, 'utf8');
  return Number(status.slice(status.lastIndexOf(')')).split(' ')[3]);
}

function lowerOthers(group: number, folder: string): void {
  const low = Math.min(19, getPriority() + 10);
  for (const { name } of listFolder('/proc')) {
    try {
      if (!/^\d+$/.test(name) || groupOf(name) !== group) continue;
      const [cwd, favoured] = [readlinkSync(`/proc/${name}/cwd`), realpathSync(folder)];
      const elsewhere = cwd.startsWith(`${dirname(favoured)}/`) && !`${cwd}/`.startsWith(`${favoured}/`);
      if (elsewhere && Number(name) !== group) setPriority(Number(name), low);
    } catch {
      // The process has ended.
    }
  }
}

/**
 * Gives the processor first to the part of a process group that works in `folder`, by lowering the priority of the parts
 * that work beside it, until the returned function is called. It does nothing on a system without Linux's /proc.
 */
export function favourFolder(group: number, folder: string): () => void {
  const timer = setInterval(() => lowerOthers(group, folder), 500);
  return () => clearInterval(timer);
}
