import { createInterface } from 'node:readline';
import type { Command } from '../../system/exec/command.js';
import { type Outcome, start } from '../../system/exec/start.js';

/** Gets each line of output that is not blank. It may give a new time limit in seconds, and `answer` on standard input. */
type OnLine = (line: string, answer: () => void) => number | undefined;

/** Runs a program and follows its output. It is ended, with `timedOut`, once the last time limit has run out. */
export async function watchLines({ file, args, cwd, env }: Command, seconds: number, onLine: OnLine): Promise<Outcome> {
  const { child, outcome, stop } = start(file, args, { cwd, env, stdio: ['pipe', 'pipe', 'pipe'] });
  let timedOut = false;
  const expire = (): void => {
    timedOut = true;
    stop();
  };
  let timer = setTimeout(expire, seconds * 1000);
  const take = (line: string): void => {
    const limit = timedOut || line.trim() === '' ? undefined : onLine(line, () => child.stdin?.end('\n'));
    if (limit === undefined) return;
    clearTimeout(timer);
    timer = setTimeout(expire, limit * 1000);
  };
  for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on('line', take);
  // A daemon that erl started may hold the pipes open for ever.
  child.once('exit', () => setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe?.destroy()), 2000).unref());
  return { ...(await outcome.finally(() => clearTimeout(timer))), timedOut };
}

export interface Watch {
  /** The program is ended when `onLine` has taken no line for this long. */
  idleSeconds: number;
  /** Gets each line of output, and says whether it was a report. */
  onLine: (line: string) => boolean;
}

/** Runs erl, and says how it ended, with the last of its lines that were no reports. */
export async function watchErl(command: Command, { idleSeconds, onLine }: Watch): Promise<string> {
  let others: string[] = [];
  const { exitCode, stderr, signal, timedOut } = await watchLines(command, idleSeconds, (line) => {
    const isReport = onLine(line);
    others = isReport ? [] : [...others.slice(-2), line.trim().slice(0, 300)];
    return isReport ? idleSeconds : undefined;
  });
  const ending = signal ? `was ended by ${signal}` : `exited with status ${exitCode}`;
  const last = [...others, stderr].filter(Boolean).join(' | ');
  return `the emulator ${timedOut ? `gave no answer in ${idleSeconds} s` : ending}${last && `: ${last}`}`;
}
