import { existsSync } from 'node:fs';
import { machine, release, version } from 'node:os';
import { join } from 'node:path';
import type { Tree } from '../otp/tree.js';
import { peekEntry, readEntry, writeEntry } from '../system/cache/entries.js';
import { findProgram } from '../system/exec/tools.js';
import { digestOf, digestOfFile } from '../system/files/digest.js';
import { stampAt } from '../system/files/stamp.js';
import type { Context } from '../system/report/context.js';
import { guessBuild } from './conf/system.js';

/** `guessBuild`, remembered for what `config.guess` asks on Linux: the kernel, the C compiler and the C library. */
export async function cachedGuess(tree: Tree | undefined, { cache, dryRun }: Context): Promise<string> {
  const script = tree && join(tree.autoconfFolder, 'config.guess');
  if (!script || !existsSync(script) || !cache.reuse || process.platform !== 'linux') return guessBuild(tree);
  const { CC_FOR_BUILD, HOST_CC } = process.env;
  const programs = ['uname', 'cc', 'gcc', 'ldd'].map((name) => stampAt(findProgram(name) ?? ''));
  const asked = [digestOfFile(script), machine(), release(), version(), programs, CC_FOR_BUILD, HOST_CC];
  const key = `build-${digestOf(JSON.stringify(asked))}`;
  const known = (dryRun ? peekEntry : readEntry)<{ build: string }>(cache, 'probes', key);
  if (known) return known.build;
  const build = await guessBuild(tree);
  try {
    if (!dryRun) writeEntry(cache, 'probes', key, { build });
  } catch {
    // A check needs no cache.
  }
  return build;
}
