import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import type { Context } from '../../system/report/context.js';
import { explain } from '../../system/report/context.js';
import { type Pool, startPool } from './pool.js';
import { type Job, jobOf, readRequest } from './request.js';
import { keyOf, modulesUsed, remember, replay } from './results.js';
import { fieldsOf } from './worker.js';

export interface ErlcCounts {
  cached: number;
  compiled: number;
  /** Calls that were left to a VM of their own. */
  passed: number;
}

/** Told of each call as it ends: its tree, and if we served it, its key in the cache and the modules that it used. */
export type JobObserver = (root: string | undefined, served?: { key: string; used: string[] }) => void;

/** Where the server for this process listens. A socket's path holds about 100 bytes. */
function makeSocketFolder(): string {
  return mkdtempSync(join(tmpdir().length < 60 ? tmpdir() : '/tmp', 'otp-cross-'));
}

/** Serves erlc calls on a private Unix socket while `work` runs, from the cache or from VMs that stay up. */
export async function withErlcServer(
  context: Context,
  work: (socket: string) => Promise<void>,
  observe?: JobObserver,
): Promise<ErlcCounts> {
  const counts: ErlcCounts = { cached: 0, compiled: 0, passed: 0 };
  const observed = new WeakSet<Job>();
  const pools = new Map<string, Promise<Pool | undefined>>();

  /** Gives the compiler's output. A job that fails gives nothing: the real erlc repeats it and reports. */
  const perform = async (job: Job): Promise<string | undefined> => {
    if (!pools.has(job.erl)) pools.set(job.erl, startPool(job));
    const pool = await pools.get(job.erl);
    if (!pool) return undefined;
    const served = (read: string[]): void => {
      observed.add(job);
      observe?.(job.root, { key: keyOf(job, pool.compiler), used: modulesUsed(job, read) });
    };
    if (context.cache.reuse) {
      const earlier = replay(context.cache, job, pool.compiler);
      if ('printed' in earlier) {
        counts.cached++;
        served(earlier.read);
        return earlier.printed;
      }
      explain(context, `${relative(job.root, resolve(job.cwd, job.source))} is not cached: ${earlier.miss}`);
    }
    const startedAt = Date.now();
    const report = await pool.compile(job);
    if (report) served(fieldsOf(report, 'R'));
    if (!report?.includes('sok')) return undefined;
    counts.compiled++;
    if (context.cache.reuse) remember(context.cache, job, pool.compiler, report, startedAt);
    return fieldsOf(report, 'o').join('');
  };

  const serve = (connection: Socket): void => {
    const pieces: Buffer[] = [];
    connection.on('error', () => {});
    connection.on('data', (piece: Buffer) => pieces.push(piece));
    connection.on('end', async () => {
      const request = readRequest(Buffer.concat(pieces).toString());
      const job = jobOf(request);
      const printed = job && (await perform(job).catch((error) => void explain(context, `erlc cache: ${error}`)));
      if (printed === undefined) {
        counts.passed++;
        const source = request.words.at(-1) ?? '';
        explain(context, `erlc runs by itself for ${source}`);
        // Boot scripts and assembly code are made without running any module of the tree.
        if (!/\.(rel|S)$/.test(source) && !(job && observed.has(job))) observe?.(request.env.ERL_TOP);
      }
      connection.end(printed === undefined ? 'P' : `D${printed}`);
    });
  };

  const folder = makeSocketFolder();
  const server = createServer({ allowHalfOpen: true }, serve).listen(join(folder, 'erlc'));
  try {
    await once(server, 'listening');
    await work(join(folder, 'erlc'));
    return counts;
  } finally {
    server.close();
    await Promise.allSettled([...pools.values()].map(async (pool) => (await pool)?.stop()));
    rmSync(folder, { recursive: true, force: true });
  }
}
