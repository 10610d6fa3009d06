import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, run } from '../system/exec/process.js';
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

const gitOptions: { env: Record<string, string> } = { env: { GIT_TERMINAL_PROMPT: '0' } };

/** The commit that a branch or tag names now. A commit id names itself. */
export async function resolveRef(url: string, ref: string): Promise<string> {
  if (/^[\da-f]{40}$/.test(ref)) return ref;
  const names = [`refs/tags/${ref}^{}`, `refs/tags/${ref}`, `refs/heads/${ref}`, ref];
  const { exitCode, stdout, stderr } = await attempt('git', ['ls-remote', '--', url, ...names], gitOptions);
  if (exitCode !== 0) {
    throw new InputError(`git cannot read the repository: ${stderr.trim().split('\n')[0]}`, {
      hint: 'check the URL and your access to it',
    });
  }
  const commits = new Map(stdout.split('\n').map((line) => line.split('\t').reverse() as [string, string]));
  const commit = names.map((name) => commits.get(name)).find(Boolean);
  if (commit) return commit;
  throw new InputError(`the repository has no branch or tag named ${ref}`, {
    hint: 'write URL#REF, with a branch, a tag or a full commit id',
  });
}

export async function checkOut(url: string, commit: string, ref: string, destination: string): Promise<void> {
  await run('git', ['init', '--quiet', destination]);
  const options = { ...gitOptions, cwd: destination };
  await run('git', ['fetch', '--quiet', '--depth=1', '--', url, ref], options);
  await run('git', ['checkout', '--quiet', '--detach', commit], options);
}
