import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { Context } from '../report/context.js';
import { note } from '../report/context.js';

/** A step as the display sees it: `turn` settles when it may start, and `work` reports what it is busy with. */
export interface Activity {
  title: string;
  turn: Promise<boolean>;
  work: (onStatus: (status: string) => void) => Promise<void>;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/** Reports, every second, the application that a growing log says make is in. Reads only the log's end. */
export function followApplication(log: string, onStatus: (status: string) => void): () => void {
  const window = Buffer.alloc(64 * 1024);
  const descriptor = openSync(log, 'r');
  let application = '';
  const timer = setInterval(() => {
    const from = Math.max(0, fstatSync(descriptor).size - window.length);
    const text = window.toString('latin1', 0, readSync(descriptor, window, 0, window.length, from));
    application = [...text.matchAll(/^=== Entering application (\w+)/gm)].at(-1)?.[1] ?? application;
    onStatus(application);
  }, 1000);
  return () => {
    clearInterval(timer);
    closeSync(descriptor);
  };
}

async function showPlain({ title, turn, work }: Activity, context: Context): Promise<void> {
  if (!(await turn)) return;
  const started = performance.now();
  const elapsed = (): string => formatSeconds((performance.now() - started) / 1000);
  let shown = { status: '', at: started };
  const endGroup = context.progress.group(title);
  note(context, `${title} ...`);
  await work((status) => {
    if (status === shown.status || performance.now() - shown.at < 10_000) return;
    note(context, `${title}: ${status} (${elapsed()})`);
    shown = { status, at: performance.now() };
  }).finally(endGroup);
  note(context, `${title}: done in ${elapsed()}`);
}

async function showInTerminal(activities: Activity[]): Promise<void> {
  const { Listr, ListrLogger, ProcessOutput } = await import('listr2');
  // Standard output is for results only.
  const logger = new ListrLogger({ useIcons: false, processOutput: new ProcessOutput(process.stderr, process.stderr) });
  await new Listr(
    activities.map(({ title, turn, work }) => ({
      title: `${title} (waiting)`,
      task: async (_context: unknown, task: { title: string; skip: (message: string) => void }): Promise<void> => {
        if (!(await turn)) return task.skip(`${title} (not run)`);
        const started = performance.now();
        const show = (status: string): void => {
          task.title = `${title}${status && `: ${status}`} (${formatSeconds((performance.now() - started) / 1000)})`;
        };
        show('');
        await work(show);
        show('');
      },
    })),
    {
      concurrent: true,
      exitOnError: false,
      registerSignalListeners: false,
      fallbackRendererCondition: false,
      forceTTY: true,
      rendererOptions: { logger, showErrorMessage: false },
    },
  ).run();
}

/** Runs the activities under listr2 in a terminal, and with plain lines anywhere else. Failures are the caller's. */
export async function showProgress(activities: Activity[], context: Context): Promise<void> {
  if (context.progress.live) await showInTerminal(activities);
  else await Promise.allSettled(activities.map((activity) => showPlain(activity, context)));
}
