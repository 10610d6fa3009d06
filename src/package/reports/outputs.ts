import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { digestOfFile } from '../../system/files/digest.js';
import { isWithin } from '../../system/files/paths.js';
import { InputError } from '../../system/report/errors.js';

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
