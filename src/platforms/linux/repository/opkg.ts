import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { plainArchiverEnvironment } from '../../../package/format/compressors.js';
import type { Signer } from '../../../system/exec/gnupg.js';
import { run } from '../../../system/exec/process.js';
import { withScratchFolder } from '../../../system/files/atomic.js';
import { hashOfFile } from '../formats/parts/hash.js';
import type { Feed, Listed, Written } from './feed.js';
import { type UsignKey, usignSignature } from './usign.js';

/** `opener` is the command that unpacks the outer archive. */
async function readIpk(file: string, opener: string): Promise<Listed<string>> {
  const script = `${opener} "$1" && tar -tf ./data.tar.* >/dev/null && tar -xOf ./control.tar.* ./control`;
  const control = await withScratchFolder((cwd) =>
    run('sh', ['-c', script, 'sh', resolve(file)], { cwd, env: plainArchiverEnvironment }),
  );
  const field = (key: string): string => new RegExp(`^${key}: *(.*)`, 'm').exec(control)?.[1] ?? '';
  const name = `${field('Package')}_${field('Version')}_${field('Architecture')}.ipk`;
  const added = {
    Filename: name,
    Size: statSync(file).size,
    MD5Sum: hashOfFile('md5', file),
    SHA256sum: hashOfFile('sha256', file),
  };
  const fields = Object.entries(added).map(([key, value]) => `${key}: ${value}\n`);
  // opkg wants the description last.
  const record = `${control.trimEnd()}\n\n`.replace(/^(?=Description:)|(?<=\n)(?=\n$)/m, fields.join(''));
  return { architecture: field('Architecture'), name, record };
}

/** opkg checks the signature against the list as it is once unpacked. */
function lists(text: string, signatures: Written): Written {
  return { 'Packages.gz': gzipSync(text), Packages: text, ...signatures };
}

export function openWrtIpkFeed(key: UsignKey): Feed<string> {
  const index = async (records: string[]): Promise<Written> => {
    const whole = records.join('');
    // The usign of older systems hashes these two lengths wrongly.
    const text = [46, 47].includes(Buffer.byteLength(whole) % 128) ? `${whole}\n\n` : whole;
    return lists(text, { 'Packages.sig': usignSignature(text, key) });
  };
  return { folder: 'openwrt', indexName: 'Packages', read: (file) => readIpk(file, 'tar --force-local -xzf'), index };
}

export function yoctoFeed({ gpg }: Signer): Feed<string> {
  const index = async (records: string[]): Promise<Written> => {
    // opkg's signature_type chooses between the two names.
    const signature = await gpg(['--detach-sign'], records.join(''));
    return lists(records.join(''), { 'Packages.sig': signature, 'Packages.asc': signature });
  };
  return { folder: 'yocto', indexName: 'Packages', read: (file) => readIpk(file, 'ar x'), index };
}
