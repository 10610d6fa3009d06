import { basename, join } from 'node:path';
import { withScratchFolder } from '../system/files/atomic.js';
import { withPlainUmask } from '../system/files/umask.js';
import type { Context } from '../system/report/context.js';
import type { Packager } from './format/packager.js';
import type { Output } from './reports/outputs.js';
import { describeOutput } from './reports/outputs.js';
import { publish } from './reports/publish.js';
import type { Settings } from './settings/types.js';

/** For each format that can join the packages of several targets, writes that one too, with `multi` for the target in its name. */
export async function combinePackages(
  outputs: Output[],
  packagers: Map<string, Packager>,
  { out, epoch, signing }: Settings,
  context: Context,
): Promise<Output[]> {
  const combined: Output[] = [];
  for (const [format, { combine }] of packagers) {
    const files = outputs.filter((output) => output.format === format).map(({ file }) => file);
    if (!combine || files.length < 2) continue;
    const [first = '', ...others] = files.map((file) => basename(file));
    const parts = first.split('-');
    const shared = parts.slice(
      0,
      parts.findIndex((part, index) => others.some((other) => other.split('-')[index] !== part)),
    );
    await withScratchFolder(async (work) => {
      const file = join(work, `${shared.join('-')}-multi${/\.[^-]*$/.exec(first)?.[0]}`);
      if (await withPlainUmask(() => combine(files, file, epoch, context)))
        combined.push(...(await publish(out, [describeOutput(format, file)], signing, context)));
    });
  }
  return combined;
}
