import {
  createReadStream,
  createWriteStream,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { SigningKey } from '../../system/exec/gnupg.js';
import { signBeside, withSigner } from '../../system/exec/gnupg.js';
import { withLock } from '../../system/exec/lock.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Output } from './outputs.js';

const sumsName: string = 'SHA256SUMS';

/** The sums of the outputs, with the lines of other targets and earlier runs while their files are there. */
function sumsText(out: string, earlier: string, outputs: Output[]): string {
  const lines = [...earlier.matchAll(/^([0-9a-f]{64}) [ *](.+)$/gm)];
  const sums = new Map(lines.flatMap(([, sum, name = '']) => (existsSync(join(out, name)) ? [[name, sum]] : [])));
  for (const { file, sha256 } of outputs) sums.set(relative(out, file), sha256);
  return [...sums.keys()]
    .sort()
    .map((name) => `${sums.get(name)}  ${name}\n`)
    .join('');
}

/** Moves all files of `fresh` into `out`, or none. It never waits, so no signal's handler comes in between. */
function swapIn(fresh: string, replaced: string, out: string): void {
  const undo: [from: string, to: string][] = [];
  const move = (from: string, to: string): void => {
    renameSync(from, to);
    undo.unshift([to, from]);
  };
  try {
    for (const { name } of listFolder(fresh)) {
      const there = lstatSync(join(out, name), { throwIfNoEntry: false });
      if (there?.isDirectory()) {
        throw new InputError(`${join(out, name)} is a folder`, { hint: 'move it, or give another folder with --out' });
      }
      if (there) move(join(out, name), join(replaced, name));
      move(join(fresh, name), join(out, name));
    }
  } catch (error) {
    for (const [from, to] of undo) renameSync(from, to);
    throw error;
  }
}

/** Gathers `copies`, the sums of `outputs` and their signature on the file system of `out`, and only then moves them in. */
function deliver(
  out: string,
  copies: string[],
  outputs: Output[],
  signing: SigningKey | undefined,
  context: Context,
): Promise<void> {
  const list = join(out, sumsName);
  // The name is fixed, so that whoever next holds the lock removes what a killed run left.
  const work = join(out, '.otp-cross-partial-outputs');
  const [fresh, replaced] = [join(work, 'new'), join(work, 'old')];
  return withLock(list, list, context, async () => {
    const earlier = existsSync(list) ? readFileSync(list, 'utf8') : '';
    const text = sumsText(out, earlier, outputs);
    rmSync(work, { recursive: true, force: true });
    try {
      for (const folder of [fresh, replaced]) mkdirSync(folder, { recursive: true });
      for (const file of copies) {
        // Unlike copyFile, this leaves the mode to the umask.
        const options = { mode: statSync(file).mode & 0o100 ? 0o777 : 0o666, flush: true };
        const copy = createWriteStream(join(fresh, basename(file)), options);
        await pipeline(createReadStream(file), copy, { signal: context.signal });
      }
      writeFileSync(join(fresh, sumsName), text, { flush: true });
      if (signing) await withSigner(signing, context, (signer) => signBeside(join(fresh, sumsName), signer));
      swapIn(fresh, replaced, out);
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
    if (!signing && text !== earlier && existsSync(`${list}.asc`)) {
      note(context, `warning: ${list}.asc no longer matches; give --sign-key, or remove it`);
    }
  });
}

/** Adds outputs that are in `out` already to its SHA256SUMS. */
export function recordSums(
  out: string,
  outputs: Output[],
  signing: SigningKey | undefined,
  context: Context,
): Promise<void> {
  return deliver(out, [], outputs, signing, context);
}

/** Copies finished files into `out`. They arrive together with their sums and its signature, or `out` stays as it was. */
export async function publish(
  out: string,
  outputs: Output[],
  signing: SigningKey | undefined,
  context: Context,
): Promise<Output[]> {
  const published = outputs.map((output) => ({ ...output, file: resolve(out, basename(output.file)) }));
  const copies = outputs.map(({ file }) => file);
  await deliver(out, copies, published, signing, context);
  return published;
}
