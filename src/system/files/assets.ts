import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const packageRoot: string = fileURLToPath(new URL('../../..', import.meta.url));

/** A file that ships with otp-cross, such as `assetPath('xcomp', 'ppc.conf')`. */
export function assetPath(...segments: string[]): string {
  return join(packageRoot, ...segments);
}

/** The files that decide what otp-cross does. The bundle stands for the modules that it is made from. */
export const ownFiles: string[] = ['dist/bundled', 'templates', 'xcomp'].map((name) => assetPath(name));

export function ownVersion(): string {
  return (JSON.parse(readFileSync(assetPath('package.json'), 'utf8')) as { version: string }).version;
}
