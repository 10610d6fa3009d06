import { join, resolve } from 'node:path';
import { aptIndexTools, writeAptIndex } from '../platforms/linux/repository/apt.js';
import { dnfIndexTools, requireSigned, writeDnfIndex } from '../platforms/linux/repository/dnf.js';
import { withSigner } from '../system/exec/gnupg.js';
import { requireTools } from '../system/exec/tools.js';
import { writeAtomically } from '../system/files/atomic.js';
import { walk } from '../system/files/walk.js';
import { InputError } from '../system/report/errors.js';
import { perform } from '../system/tasks/execute.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';
import { signingOf } from './resolve/signing.js';

export interface RepoOptions extends RunOptions {
  /** A file that holds a GnuPG key, or its name in the keyring. */
  signKey: string;
}

export interface Repository {
  /** Of the key that signed it. Absent in a dry run. */
  fingerprint?: string;
  /** The files that were written. */
  files: string[];
}

const keyFile: string = 'signing-key.asc';

/** Writes signed apt and dnf indexes for the debs and rpms under `dir`, which any static web server can then serve. */
export async function makeRepository(dir: string, options: RepoOptions): Promise<Repository> {
  const [context, signing] = [contextOf(options), signingOf(options.signKey)];
  if (!signing) throw new InputError('a repository needs a key to sign it', { hint: 'give --sign-key' });
  const paths = walk(dir).flatMap(({ path, kind }) => (kind === 'folder' ? [] : path));
  const [debs = [], rpms = []] = ['.deb', '.rpm'].map((ending) => paths.filter((path) => path.endsWith(ending)));
  if (debs.length + rpms.length === 0) {
    throw new InputError(`there is no deb or rpm under ${dir}`, {
      hint: 'give the folder that ship or package wrote them to',
    });
  }
  // An index whose last package has gone must be emptied.
  const [apt, dnf] = [
    debs.length > 0 || paths.includes('InRelease'),
    rpms.length > 0 || paths.includes('repodata/repomd.xml'),
  ];
  const run = async (): Promise<Repository> => {
    await requireTools([...(apt ? aptIndexTools : []), ...(dnf ? dnfIndexTools : [])], context);
    return withSigner(signing, context, async (signer) => {
      const publicKey = await signer.gpg(['--export', signer.fingerprint]);
      if (dnf) await requireSigned(dir, rpms, publicKey);
      const indexes = [
        ...(apt ? await writeAptIndex(dir, debs, signer) : []),
        ...(dnf ? await writeDnfIndex(dir, signer) : []),
      ];
      writeAtomically(join(dir, keyFile), publicKey);
      return { fingerprint: signer.fingerprint, files: [...indexes, keyFile].map((name) => resolve(dir, name)) };
    });
  };
  const title = `Index and sign ${debs.length} debs with apt-ftparchive, and ${rpms.length} rpms with createrepo_c`;
  return (await perform({ title, lock: join(dir, keyFile), run }, context)) ?? { files: [] };
}
