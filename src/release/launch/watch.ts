import { createInterface } from 'node:readline';
import type { Command } from '../../system/exec/command.js';
import { start } from '../../system/exec/start.js';

export interface Watch {
  /** The program is ended when `onLine` has taken no line for this long. */
  idleSeconds: number;
  /** Gets each line of output, and says whether it was a report. */
  onLine: (line: string) => boolean;
}

/** Runs erl, and says how it ended, with the last of its lines that were no reports. */
export async function watchErl({ file, args, cwd, env }: Command, { idleSeconds, onLine }: Watch): Promise<string> {
  const { child, outcome, stop } = start(file, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let others: string[] = [];
  let silent = false;
  const timer = setTimeout(() => {
    silent = true;
    stop();
  }, idleSeconds * 1000);
  const take = (line: string): void => {
    if (onLine(line)) {
      others = [];
      timer.refresh();
    } else if (line.trim() !== '' && !silent) others = [...others.slice(-2), line.trim().slice(0, 300)];
  };
  for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on('line', take);
  // A daemon that erl started may hold the pipes open for ever.
  child.once('exit', () => setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe?.destroy()), 2000).unref());
  const { exitCode, stderr } = await outcome.finally(() => clearTimeout(timer));
  const ending = child.signalCode ? `was ended by ${child.signalCode}` : `exited with status ${exitCode}`;
  const last = [...others, stderr].filter(Boolean).join(' | ');
  return `the emulator ${silent ? `gave no answer in ${idleSeconds} s` : ending}${last && `: ${last}`}`;
}
