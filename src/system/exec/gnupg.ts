import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { withScratchFolder, writeAtomically } from '../files/atomic.js';
import type { Context } from '../report/context.js';
import { InputError } from '../report/errors.js';
import type { Environment } from './command.js';
import { openScope } from './group.js';
import { attempt, run } from './process.js';
import type { Tool } from './tools.js';
import { requireTools } from './tools.js';

export const gnupgTools: Tool[] = [
  { name: 'gpg', packages: ['gpg'] },
  { name: 'gpg-agent', packages: ['gpg-agent'] },
];

/** What to sign with. */
export interface SigningKey {
  /** A file that holds the secret key, or its name in the user's keyring. */
  key: string;
  /** Without one, the user's agent asks where the key needs it. */
  passphrase?: string;
}

/** A key that has been seen to sign. */
export interface Signer {
  fingerprint: string;
  /** What any gpg that is to sign needs. */
  options: string[];
  env: Environment;
  /** Runs gpg with this key, and gives its output. */
  gpg: (args: string[], input?: string | Uint8Array) => Promise<string>;
}

function refusal(key: string, problem: string, hint: string): InputError {
  return new InputError(`--sign-key ${key}: ${problem}`, { hint });
}

async function findKey(key: string, isFile: boolean, env: Environment): Promise<string> {
  if (isFile) await attempt('gpg', ['--batch', '--import', resolve(key)], { env });
  const { stdout } = await attempt(
    'gpg',
    ['--batch', '--with-colons', '--list-secret-keys', '--', ...(isFile ? [] : [key])],
    { env },
  );
  const [fingerprint, another] = [...stdout.matchAll(/^sec:.*\nfpr:+(\w+):/gm)].map((match) => match[1]);
  if (another)
    throw refusal(key, 'there is more than one secret key', 'give the fingerprint of one, or a file with only that');
  if (fingerprint) return fingerprint;
  const hint = 'give a name that `gpg --list-secret-keys` shows, or a file from `gpg --export-secret-keys`';
  throw refusal(key, isFile ? 'the file holds no secret key' : 'there is no such file or secret key', hint);
}

/** Runs `work` with a key that signs. A key from a file, and the passphrase, stay in a private folder that is then removed. */
export async function withSigner<T>(
  { key, passphrase }: SigningKey,
  context: Context,
  work: (signer: Signer) => Promise<T>,
): Promise<T> {
  if (/-----BEGIN|\n/.test(key)) {
    throw new InputError('--sign-key was given a key itself, which others can read from a command line', {
      hint: 'give a file that holds it',
    });
  }
  await requireTools(gnupgTools, context);
  const isFile = existsSync(key) && !statSync(key).isDirectory();
  return withScratchFolder(async (home) => {
    // The agent of a private keyring serves every call, and ends with the scope.
    const scope = openScope();
    const env = { ...scope.env, ...(isFile && { GNUPGHOME: home }) };
    const secret = join(home, 'passphrase');
    writeFileSync(secret, passphrase ?? '', { mode: 0o600 });
    const unlock =
      isFile || passphrase !== undefined ? ['--pinentry-mode', 'loopback', '--passphrase-file', secret] : [];
    const options = ['--batch', ...unlock];
    try {
      const fingerprint = await findKey(key, isFile, env);
      const own = [...options, '--local-user', fingerprint, '--digest-algo', 'SHA256', '--armor'];
      const { exitCode, stderr } = await attempt('gpg', [...own, '--detach-sign'], { env, input: '' });
      if (exitCode !== 0) {
        const hint = 'if the key has a passphrase, put that in OTP_CROSS_SIGN_PASSPHRASE';
        throw refusal(key, `it does not sign: ${stderr.trim().split('\n').at(-1)}`, hint);
      }
      return await work({
        fingerprint,
        options,
        env,
        gpg: (args, input = '') => run('gpg', [...own, ...args], { env, input }),
      });
    } finally {
      scope.close();
    }
  });
}

/** Writes `FILE.asc`. */
export async function signBeside(file: string, { gpg }: Signer): Promise<void> {
  writeAtomically(`${file}.asc`, await gpg(['--detach-sign'], readFileSync(file)));
}
