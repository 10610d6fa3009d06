import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { withScratchFolder } from '../system/files/atomic.js';
import { digestOf } from '../system/files/digest.js';
import { withoutSecret } from '../system/network/fetching.js';
import { type DownloadOptions, download } from '../system/network/http.js';
import type { Context } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { valueTask } from '../system/tasks/stored.js';

/** Nothing if the server has no such thing. */
export function downloadText(url: string, context: Context, options?: DownloadOptions): Promise<string | undefined> {
  return withScratchFolder(async (folder) => {
    const file = join(folder, 'text');
    return (await download(url, file, context, options)) ? readFileSync(file, 'utf8') : undefined;
  });
}

/** Why a source could not be used, for a caller that has others to try. Any other error is thrown again. */
export function causeOf(error: unknown): string {
  if (!(error instanceof InputError || error instanceof StepError)) throw error;
  return error.message.split('\n')[0] ?? '';
}

/** A list of releases. With a `failure`, it is the copy from the last time, or empty. */
export interface List {
  text: string;
  failure?: string;
}

const day: number = 24 * 3600 * 1000;

/**
 * A list only helps to choose, so it is asked for once, and briefly. A copy from the last day saves asking, if it
 * `suffices`.
 */
export async function fetchList(url: string, suffices: (text: string) => boolean, context: Context): Promise<List> {
  let last = '';
  const task = valueTask({
    title: `Read ${withoutSecret(url)}`,
    kind: 'query',
    id: `list-${basename(url)}-${digestOf(withoutSecret(url)).slice(0, 16)}`,
    holds: ({ text, time }: { text: string; time: number }): boolean => {
      last = text;
      return Math.abs(Date.now() - time) < day && suffices(text);
    },
    run: async (own) => {
      const text = await downloadText(url, own, { seconds: 10, retry: false });
      if (text === undefined) throw new StepError(`${withoutSecret(url)} was not found`);
      return { text, time: Date.now() };
    },
  });
  return execute(task, context).catch((error) => ({ text: last, failure: causeOf(error) }));
}
