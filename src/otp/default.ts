import type { Cache, Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { managedTrees, readMarker } from './managed.js';
import { newestSource } from './newest.js';
import type { Source } from './origin.js';
import { newestRelease } from './releases.js';
import { resolveSource } from './source.js';

/** What this folder has built before when no source was named. */
export function earlierDefault(cache: Cache): string | undefined {
  return managedTrees(cache)
    .map((root) => readMarker(root).asDefault || undefined)
    .find(Boolean);
}

/** The source that a value of `--otp` names. With none, the one that this folder has had, or else the newest release. */
export async function sourceOrDefault(named: string | undefined, context: Context): Promise<Source> {
  if (named !== undefined) return resolveSource(named, context);
  const earlier = earlierDefault(context.cache);
  const asDefault = earlier ?? (await newestSource(newestRelease, context));
  const source = await resolveSource(asDefault, context);
  const how = earlier
    ? `as before in this folder. --otp ${newestRelease} takes the newest release`
    : `the newest OTP ${newestRelease} to be had. --otp chooses another source`;
  note(context, `No OTP source was named: using ${source.origin.description}, ${how}.`);
  return { ...source, asDefault };
}
