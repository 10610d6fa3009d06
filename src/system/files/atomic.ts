import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, mkdtemp, rename } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const partialPrefix: string = '.otp-cross-partial-';

/** An unused name beside `path`, and so on the same file system. */
export function partialPath(path: string): string {
  return join(dirname(path), `${partialPrefix}${randomBytes(6).toString('hex')}`);
}

export function isPartialName(name: string): boolean {
  return name.startsWith(partialPrefix);
}

/** Writes a file whole or not at all, making its folder. */
export function writeAtomically(path: string, data: string | Uint8Array, mode?: number): void {
  const partial = partialPath(path);
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(partial, data, { mode });
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
}

/** Lets `create` make a file or a folder under another name, and moves it to `path` once it is whole. */
export async function createAtomically<T>(path: string, create: (partial: string) => Promise<T>): Promise<T> {
  const partial = partialPath(path);
  await mkdir(dirname(path), { recursive: true });
  try {
    const result = await create(partial);
    await rename(partial, path);
    return result;
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}

/** Runs `work` with a new private folder, and removes that afterwards. */
export async function withScratchFolder<T>(
  work: (folder: string) => Promise<T>,
  parent: string = tmpdir(),
): Promise<T> {
  const folder = await mkdtemp(join(parent, 'otp-cross-'));
  try {
    return await work(folder);
  } finally {
    // The asynchronous rm starts on every file at once, and holds memory for each.
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
