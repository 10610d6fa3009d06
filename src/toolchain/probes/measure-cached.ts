import { statSync } from 'node:fs';
import { join } from 'node:path';
import { peekEntry, readEntry, writeEntry } from '../../system/cache/entries.js';
import { findProgram } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { explain } from '../../system/report/context.js';
import { parseTriplet } from '../../target/triplet.js';
import { compilerOf, findTool } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { invocationsOf } from '../identity/invocations.js';
import { libcFile } from './libc.js';
import { type Measurements, measure } from './measure.js';
import { probes } from './table.js';

function stamp(path: string | undefined): unknown {
  const stats = path === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
  return [path, stats?.size, stats?.mtimeMs];
}

/** Everything that an answer depends on and that can be seen from here. */
async function keyOf(conf: Conf, runWith: string | undefined): Promise<string> {
  const compiler = compilerOf(conf);
  const [invocations, libc] = await Promise.all([invocationsOf(compiler), libcFile(conf)]);
  const qemu = parseTriplet(conf.host ?? '')?.facts?.qemu;
  const runners = runWith ? runWith.split(/\s+/, 1) : [`${qemu}`, `${qemu}-static`];
  const folder = assetPath('templates', 'probes');
  return digestOf(
    JSON.stringify([
      [probes, listFolder(folder).map(({ name }) => digestOfFile(join(folder, name)))],
      [conf.host, conf.variables.erl_xcomp_sysroot, compiler, invocations, stamp(libc)],
      compiler.cc.map((word) => stamp(findTool(conf, word))),
      [runWith, process.env.QEMU_CPU, runners.map((name) => stamp(findProgram(name)))],
    ]),
  );
}

/** As `measure`, but once for each compiler, set of flags and runner. */
export async function measureCached(conf: Conf, runWith: string | undefined, context: Context): Promise<Measurements> {
  if (!context.cache.reuse) return measure(conf, runWith, context);
  const key = await keyOf(conf, runWith);
  const cached = (context.dryRun ? peekEntry : readEntry)<Measurements>(context.cache, 'probes', key);
  explain(
    context,
    `The probes' answers for this compiler, these flags and this runner are ${cached ? '' : 'not '}cached`,
  );
  if (cached) return cached;
  const measurements = await measure(conf, runWith, context);
  // An obstacle may be gone the next time.
  if (!context.dryRun && measurements.obstacle === undefined) writeEntry(context.cache, 'probes', key, measurements);
  return measurements;
}
