import { runnerChoice } from '../release/launch/choice.js';
import { readRelease } from '../release/layout/read.js';
import { runErl } from '../release/run.js';
import { launchWith } from './registry/platforms.js';
import { contextOf } from './resolve/context.js';
import type { LaunchOptions } from './resolve/provenance.js';
import { provenanceOf } from './resolve/provenance.js';

/** Starts erl of a release on our standard streams, and gives its exit status. Nothing outlives it. */
export async function runRelease(dir: string, erlArgs: string[], options: LaunchOptions = {}): Promise<number> {
  const { runWith, inherit = true } = options;
  const [release, context] = [readRelease(dir), contextOf(options)];
  const choice = runnerChoice(await provenanceOf(release, options, context.cache), runWith);
  return launchWith(context)(release, { ...choice, inherit }, (launcher) => runErl(launcher, erlArgs, context));
}
