import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../system/exec/process.js';
import { partialPath } from '../system/files/atomic.js';
import { listFolder } from '../system/files/walk.js';
import { InputError } from '../system/report/errors.js';
import { isTree } from './tree.js';

/** Unpacks the OTP tree in a tarball, with or without a top folder, as the new folder `destination`. */
export async function unpackTarball(tarball: string, destination: string): Promise<void> {
  const unpacked = partialPath(destination);
  mkdirSync(unpacked);
  try {
    const { exitCode, stderr } = await attempt('tar', ['-x', '--no-same-owner', '-f', tarball, '-C', unpacked]);
    if (exitCode !== 0) {
      throw new InputError(`cannot unpack it: ${stderr.trim().split('\n')[0]}`, {
        file: tarball,
        hint: 'give a whole .tar, .tar.gz, .tar.bz2 or .tar.xz of the OTP source',
      });
    }
    const top = [unpacked, ...listFolder(unpacked).map(({ name }) => join(unpacked, name))].find(isTree);
    if (!top) throw new InputError('it holds no OTP source tree', { file: tarball, hint: 'give an otp_src tarball' });
    renameSync(top, destination);
  } finally {
    rmSync(unpacked, { recursive: true, force: true });
  }
}
