import { join } from 'node:path';
import type { Tree } from '../../../otp/tree.js';
import { type Release, readRelease } from '../../../release/layout/read.js';
import { InputError } from '../../../system/report/errors.js';

/** Where `release` puts a Windows release when it is given no folder. */
export function defaultReleaseFolder({ root }: Tree): string {
  return join(root, 'release/win32');
}

export function readWindowsRelease(dir: string): Release {
  const release = readRelease(dir);
  if (release.platform === 'windows') return release;
  throw new InputError(`${dir} is not a Windows release`, { hint: 'give one that was built for win64 or with MSVC' });
}
