import { setTimeout as sleep } from 'node:timers/promises';
import { formatSize } from '../cache/limit.js';
import type { Context } from '../report/context.js';
import { note } from '../report/context.js';
import { InputError } from '../report/errors.js';

/** A transfer that brings nothing for this long is given up. */
export const stallSeconds: number = 60;

const pauseSeconds: number[] = [1, 2, 4, 8];

/** A failure that is worth a retry. */
export class TransientError extends Error {}

/** Refuses to fetch `what` under `--offline`. */
export function requireNetwork(what: string, { network }: Context): void {
  if (!network.offline) return;
  throw new InputError(`${what} is not in the cache, and --offline forbids fetching it`, {
    hint: 'run the same command once without --offline',
  });
}

/** Tries `work` again after each TransientError, with longer and longer pauses. */
export async function retrying<T>(work: () => Promise<T>, context: Context): Promise<T> {
  for (const seconds of pauseSeconds) {
    try {
      return await work();
    } catch (error) {
      context.signal.throwIfAborted();
      if (!(error instanceof TransientError)) throw error;
      note(context, `${error.message}; trying again in ${seconds} s`);
      await sleep(seconds * 1000, undefined, { signal: context.signal }).catch(() => context.signal.throwIfAborted());
    }
  }
  return work();
}

/** While `work` runs, says every few seconds how much of `what` has arrived. */
export async function showingBytes<T>(
  what: string,
  count: () => { bytes: number; total?: number },
  context: Context,
  work: () => Promise<T>,
): Promise<T> {
  const timer = setInterval(() => {
    const { bytes, total } = count();
    note(context, `${what}: ${formatSize(bytes)}${total ? ` of ${formatSize(total)}` : ''}`);
  }, 3000);
  return work().finally(() => clearInterval(timer));
}

/** A URL for messages, which must not hold a password. */
export function withoutSecret(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//');
}
