import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import type { Context } from '../report/context.js';
import { note } from '../report/context.js';
import { errorCode } from '../report/errors.js';

/** Whether the file names a process of this machine that has ended. */
function ownerIsGone(ownerFile: string): boolean {
  try {
    const [host, pid] = readFileSync(ownerFile, 'utf8').split(' ');
    if (host === hostname()) process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

/** Runs `work` while holding `<path>.lock`. It waits for another holder, saying so with `what`. */
export async function withLock<T>(path: string, what: string, context: Context, work: () => Promise<T>): Promise<T> {
  const ownerFile = `${path}.owner`;
  mkdirSync(dirname(path), { recursive: true });
  let release: (() => Promise<void>) | undefined;
  for (let told = false; release === undefined; told = true) {
    // A killed holder's lock is taken over after 2 s if we can see that it is gone, and after 60 s if not.
    const stale = ownerIsGone(ownerFile) ? 2000 : 60_000;
    try {
      release = await lockfile.lock(path, { realpath: false, stale, update: 1000, onCompromised: () => {} });
    } catch (error) {
      if (errorCode(error) !== 'ELOCKED') throw error;
      if (!told) note(context, `Waiting for another otp-cross: ${what}`);
      await sleep(200);
      context.signal.throwIfAborted();
    }
  }
  try {
    writeFileSync(ownerFile, `${hostname()} ${process.pid}`);
    return await work();
  } finally {
    rmSync(ownerFile, { force: true });
    await release().catch(() => {});
  }
}
