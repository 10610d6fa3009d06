import { accessSync, constants, existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { SigningKey } from '../../system/exec/gnupg.js';
import { signBeside, withSigner } from '../../system/exec/gnupg.js';
import { withLock } from '../../system/exec/lock.js';
import { createAtomically, writeAtomically } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { isWithin } from '../stage/copy.js';

/** A file that `package` or `ship` wrote. */
export interface Output {
  /** A package format, or `debug`, `sbom` or `manifest`. */
  format: string;
  /** Absolute. */
  file: string;
  bytes: number;
  sha256: string;
}

/** Refuses an output folder before the work, not after it. */
export function requireOutFolder(out: string, release?: string): void {
  let existing = resolve(out);
  while (!existsSync(existing)) existing = dirname(existing);
  const hint = 'give another folder with --out';
  if (!statSync(existing).isDirectory()) throw new InputError(`${existing} is not a folder`, { hint });
  if (release && isWithin(release, realpathSync(existing))) {
    throw new InputError(`${out} is inside the release, which packaging must not change`, { hint });
  }
  accessSync(existing, constants.W_OK);
}

export function describeOutput(format: string, file: string): Output {
  return { format, file: resolve(file), bytes: statSync(file).size, sha256: digestOfFile(file) };
}

/** Adds the outputs to SHA256SUMS, keeping the lines of other targets and earlier runs while their files are there. */
export async function recordSums(
  out: string,
  outputs: Output[],
  signing: SigningKey | undefined,
  context: Context,
): Promise<void> {
  const list = join(out, 'SHA256SUMS');
  await withLock(list, list, context, async () => {
    const earlier = existsSync(list) ? [...readFileSync(list, 'utf8').matchAll(/^([0-9a-f]{64}) [ *](.+)$/gm)] : [];
    const sums = new Map(earlier.map(([, sum, name = '']) => [name, sum]));
    for (const { file, sha256 } of outputs) sums.set(relative(out, file), sha256);
    const names = [...sums.keys()].filter((name) => existsSync(join(out, name))).sort();
    const text = names.map((name) => `${sums.get(name)}  ${name}\n`).join('');
    const outdates = existsSync(`${list}.asc`) && existsSync(list) && readFileSync(list, 'utf8') !== text;
    writeAtomically(list, text);
    if (signing) await withSigner(signing, context, (signer) => signBeside(list, signer));
    else if (outdates) note(context, `warning: ${list}.asc no longer matches; give --sign-key, or remove it`);
  });
}

/** Copies finished files into `out`, each whole or not at all. */
export async function publish(
  out: string,
  outputs: Output[],
  signing: SigningKey | undefined,
  context: Context,
): Promise<Output[]> {
  const published: Output[] = [];
  for (const output of outputs) {
    const file = resolve(out, basename(output.file));
    await createAtomically(file, (partial) => copyFile(output.file, partial));
    published.push({ ...output, file });
  }
  await recordSums(out, published, signing, context);
  return published;
}
