import { join, resolve } from 'node:path';
import type { Written } from '../platforms/linux/repository/feed.js';
import { type Keys, sectionsOf } from '../platforms/linux/repository/kinds.js';
import { type Signer, withSigner } from '../system/exec/gnupg.js';
import { requireTools } from '../system/exec/tools.js';
import { writeAtomically } from '../system/files/atomic.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { perform } from '../system/tasks/execute.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';
import { signingOf } from './resolve/signing.js';

export interface RepoOptions extends RunOptions {
  /** For deb, rpm and ipk-yocto: a file that holds a GnuPG key, or its name in the keyring. */
  signKey?: string;
  /** For apk and apk-openwrt: a file that holds a private key in PEM. */
  apkKey?: string;
  /** For OpenWrt's ipk: a file that holds a secret key of usign. */
  usignKey?: string;
}

export interface Repository {
  /** Of the GnuPG key, if one signed it. */
  fingerprint?: string;
  /** The files that were written. */
  files: string[];
}

const keyFile: string = 'signing-key.asc';
const flags: Record<keyof Keys, string> = { signKey: '--sign-key', apkKey: '--apk-key', usignKey: '--usign-key' };

/** Writes signed indexes for the packages under `dir`, which any static web server can then serve. */
export async function makeRepository(dir: string, options: RepoOptions): Promise<Repository> {
  const [context, signing, all] = [contextOf(options), signingOf(options.signKey), sectionsOf(dir)];
  if (all.length === 0) {
    throw new InputError(`there is no deb, rpm, apk or ipk under ${dir}`, {
      hint: 'give the folder that ship or package wrote them to',
    });
  }
  const sections = all.filter(({ key }) => options[key] !== undefined);
  if (sections.length === 0) {
    const hint = `give ${[...new Set(all.map(({ key }) => flags[key]))].join(' or ')}`;
    throw new InputError('these packages need a key of their kind to sign their index', { hint });
  }
  for (const { format, key } of all.filter((each) => !sections.includes(each)))
    note(context, `warning: the packages of the format ${format} are not indexed without ${flags[key]}`);

  const write = async (signer?: Signer): Promise<Repository> => {
    // No index is replaced until all packages have been read.
    const files: Written = {};
    for (const { index } of sections) Object.assign(files, await index({ ...options, signKey: signer } as Keys));
    if (signer) files[keyFile] = await signer.gpg(['--export', signer.fingerprint]);
    for (const [path, content] of Object.entries(files)) writeAtomically(join(dir, path), content);
    return { fingerprint: signer?.fingerprint, files: Object.keys(files).map((path) => resolve(dir, path)) };
  };
  const run = async (): Promise<Repository> => {
    await requireTools(
      sections.flatMap(({ tools }) => tools),
      context,
    );
    return signing ? withSigner(signing, context, write) : write();
  };
  const title = `Index and sign the packages: ${sections.map(({ format, paths }) => `${paths.length} ${format}`).join(', ')}`;
  return (await perform({ title, lock: join(dir, keyFile), run }, context)) ?? { files: [] };
}
