import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { readEntry, writeEntry } from '../cache/entries.js';
import { digestOf } from '../files/digest.js';
import type { Context } from '../report/context.js';
import { note } from '../report/context.js';
import { estimator } from './estimate.js';
import type { Gauge } from './step.js';

/** A step as the display sees it. */
export interface Activity {
  title: string;
  /** When it began and ended, by `performance.now()`. */
  started?: number;
  ended?: number;
  /** What it is busy with, and how far it is. */
  status: string;
  gauge?: Gauge;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

export function secondsOf({ started = 0, ended = performance.now() }: Activity): number {
  return (ended - started) / 1000;
}

function lineOf(activity: Activity): string {
  const { title, started, status } = activity;
  return `${title}${status && `: ${status}`} (${started === undefined ? 'waiting' : formatSeconds(secondsOf(activity))})`;
}

/** The application that the end of a growing log says make is in. */
function applicationIn(log: string): string | undefined {
  const [window, descriptor] = [Buffer.alloc(64 * 1024), openSync(log, 'r')];
  const from = Math.max(0, fstatSync(descriptor).size - window.length);
  const text = window.toString('latin1', 0, readSync(descriptor, window, 0, window.length, from));
  closeSync(descriptor);
  return [...text.matchAll(/^=== Entering application (\w+)/gm)].at(-1)?.[1];
}

/** A step that ends sooner needs no estimate. */
const longSeconds: number = 10;

function timeKey({ title }: Activity): string {
  return `time-${digestOf(title)}`;
}

/** For a step with no gauge. It may have had more or less to do then, so this is told as a fact and not as a forecast. */
function lastTime(activity: Activity, { cache }: Context): string {
  const last = readEntry<{ seconds: number }>(cache, 'digests', timeKey(activity));
  return last ? `last time ${formatSeconds(last.seconds)}` : '';
}

function keepTime(activity: Activity, { cache }: Context): void {
  const seconds = secondsOf(activity);
  try {
    if (cache.reuse && seconds >= longSeconds) writeEntry(cache, 'digests', timeKey(activity), { seconds });
  } catch {
    // A cache that cannot be written to fails no step.
  }
}

/** Keeps an activity up to date while `work` runs. Without a terminal it prints plain lines, at least one a minute. */
export async function follow(
  activity: Activity,
  log: string,
  context: Context,
  work: () => Promise<void>,
): Promise<void> {
  const say = (line: string): void => void (context.progress.live || note(context, line));
  const estimate = activity.gauge ? estimator(activity.gauge) : (): string => lastTime(activity, context);
  activity.started = performance.now();
  let shown = { status: '', at: activity.started };
  let application: string | undefined;
  const timer = setInterval(() => {
    application = applicationIn(log) ?? application;
    activity.status = [application, estimate(secondsOf(activity))].filter(Boolean).join(', ');
    if (performance.now() - shown.at < (activity.status === shown.status ? 60 : longSeconds) * 1000) return;
    say(lineOf(activity));
    shown = { status: activity.status, at: performance.now() };
  }, 2000);
  const endGroup = context.progress.group(activity.title);
  say(`${activity.title} ...`);
  await work().finally(() => {
    clearInterval(timer);
    endGroup();
    Object.assign(activity, { status: '', ended: performance.now() });
  });
  keepTime(activity, context);
  say(`${activity.title}: done in ${formatSeconds(secondsOf(activity))}`);
}

/** Draws a row for each activity under listr2, until its promise settles. Failures are the caller's to report. */
export async function showInTerminal(rows: [Activity, Promise<void>][]): Promise<void> {
  const { Listr, ListrLogger, ProcessOutput } = await import('listr2');
  // Standard output is for results only.
  const logger = new ListrLogger({ useIcons: false, processOutput: new ProcessOutput(process.stderr, process.stderr) });
  const tasks = rows.map(([activity, done]) => ({
    title: lineOf(activity),
    task: async (_context: unknown, row: { title: string; skip: (message: string) => void }): Promise<void> => {
      const draw = (): string => (row.title = lineOf(activity));
      const timer = setInterval(draw, 500);
      try {
        await done.finally(() => clearInterval(timer)).finally(draw);
      } catch (error) {
        if (activity.started !== undefined) throw error;
        row.skip(`${activity.title} (not run)`);
      }
    },
  }));
  await new Listr(tasks, {
    concurrent: true,
    exitOnError: false,
    registerSignalListeners: false,
    fallbackRendererCondition: false,
    forceTTY: true,
    rendererOptions: { logger, showErrorMessage: false },
  }).run();
}
