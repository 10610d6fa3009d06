import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readEntry, writeEntry } from '../system/cache/entries.js';
import { cachePath } from '../system/cache/location.js';
import { measure } from '../system/cache/usage.js';
import type { Environment } from '../system/exec/command.js';
import { attempt, run } from '../system/exec/process.js';
import { digestOf } from '../system/files/digest.js';
import {
  requireNetwork,
  retrying,
  showingBytes,
  stallSeconds,
  TransientError,
  withoutSecret,
} from '../system/network/fetching.js';
import type { Context } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { folderTask } from '../system/tasks/stored.js';

const gitEnvironment: Environment = {
  GIT_TERMINAL_PROMPT: '0',
  GIT_HTTP_LOW_SPEED_LIMIT: '1',
  GIT_HTTP_LOW_SPEED_TIME: String(stallSeconds),
};

const passingWords: RegExp =
  /timed out|too slow|reset by peer|early EOF|RPC failed|unexpected disconnect|returned error: (429|50\d)/i;

/** Runs a git command that talks to the repository, and gives its output. */
function ask(args: string[], cwd: string | undefined, context: Context): Promise<string> {
  const once = async (): Promise<string> => {
    const { exitCode, stdout, stderr } = await attempt('git', args, { cwd, env: gitEnvironment });
    if (exitCode === 0) return stdout;
    const message = `git cannot read the repository: ${withoutSecret(stderr.trim().split('\n')[0] ?? '')}`;
    throw passingWords.test(stderr)
      ? new TransientError(message)
      : new InputError(message, { hint: 'check the URL and your access to it' });
  };
  return retrying(once, context).catch((error: unknown) => {
    throw error instanceof TransientError
      ? new StepError(error.message, { hint: 'check the network and https_proxy' })
      : error;
  });
}

function isRemote(url: string): boolean {
  return /^(?!file:)(\w+:\/\/|[^/]+:)/.test(url);
}

/** The commit that a branch or tag names now; with `--offline`, what it last named. A commit id names itself. */
export async function resolveRef(url: string, ref: string, context: Context): Promise<string> {
  if (/^[\da-f]{40}$/.test(ref)) return ref;
  const key = `git-ref-${digestOf(`${withoutSecret(url)}#${ref}`)}`;
  if (isRemote(url)) {
    const last = context.network.offline && readEntry<{ commit: string }>(context.cache, 'sources', key);
    if (last) return last.commit;
    requireNetwork(`${withoutSecret(url)}#${ref}`, context);
  }
  const names = [`refs/tags/${ref}^{}`, `refs/tags/${ref}`, `refs/heads/${ref}`, ref];
  const listed = await ask(['ls-remote', '--', url, ...names], undefined, context);
  const commits = new Map(listed.split('\n').map((line) => line.split('\t').reverse() as [string, string]));
  const commit = names.map((name) => commits.get(name)).find(Boolean);
  if (commit === undefined) {
    throw new InputError(`the repository has no branch or tag named ${ref}`, {
      hint: 'write URL#REF, with a branch, a tag or a full commit id',
    });
  }
  if (isRemote(url)) writeEntry(context.cache, 'sources', key, { commit });
  return commit;
}

/** A bare repository in the cache that has the commit. */
function keptCopy(url: string, commit: string, ref: string, context: Context): Promise<string> {
  const path = cachePath(context.cache, 'sources', `git-${commit}`);
  const fill = async (folder: string): Promise<void> => {
    requireNetwork(`${withoutSecret(url)}#${ref}`, context);
    await run('git', ['init', '--quiet', '--bare', folder]);
    // FETCH_HEAD would keep the URL.
    const fetch = ['fetch', '--quiet', '--no-write-fetch-head', '--depth=1', '--', url, `${ref}:refs/kept`];
    await showingBytes(
      withoutSecret(url),
      () => measure(folder),
      context,
      () => ask(fetch, folder, context),
    );
    await run('git', ['cat-file', '-e', commit], { cwd: folder });
  };
  const read = (): string | undefined => (existsSync(join(path, 'HEAD')) ? path : undefined);
  return execute(
    folderTask({ id: `git-${commit}`, title: `Fetch the commit ${commit}`, kind: 'query', path, read, fill }),
    context,
  );
}

export async function checkOut(
  url: string,
  commit: string,
  ref: string,
  destination: string,
  context: Context,
): Promise<void> {
  const from = isRemote(url) ? [await keptCopy(url, commit, ref, context), 'refs/kept'] : [url, ref];
  await run('git', ['init', '--quiet', destination]);
  await run('git', ['fetch', '--quiet', '--depth=1', '--', ...from], { cwd: destination });
  await run('git', ['checkout', '--quiet', '--detach', commit], { cwd: destination });
}
