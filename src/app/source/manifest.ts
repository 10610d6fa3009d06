import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readVersioned } from '../../otp/managed.js';
import { InputError } from '../../system/report/errors.js';

/** What marks a folder as a bundle: an application with its runtime. */
export interface Manifest {
  format: 1;
  name: string;
  version: string;
  /** The script in `bin` that starts the node. */
  control: string;
  /** The scripts in `bin` that packages put on PATH. */
  commands: string[];
}

const manifestPath: string = 'releases/application.json';

export function isBundle(dir: string): boolean {
  return existsSync(join(dir, manifestPath));
}

export function writeManifest(dir: string, manifest: Manifest): void {
  writeFileSync(join(dir, manifestPath), `${JSON.stringify(manifest, null, 2)}\n`);
}

export function readManifest(dir: string): Manifest {
  const file = join(dir, manifestPath);
  const manifest = readVersioned<Manifest>(file);
  const names = [manifest.name, manifest.control, ...(Array.isArray(manifest.commands) ? manifest.commands : [0])];
  if (!names.every((name) => typeof name === 'string' && /^\w[\w-]*$/.test(name))) {
    throw new InputError('this is damaged, or from another version of otp-cross', {
      file,
      hint: 'package the application again',
    });
  }
  return manifest as Manifest;
}
