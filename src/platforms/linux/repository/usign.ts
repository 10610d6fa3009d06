import { createHash, createPrivateKey, type KeyObject, sign } from 'node:crypto';
import { readKeyFile } from '../../../package/settings/apk-key.js';
import { InputError } from '../../../system/report/errors.js';

// OpenWrt's usign has signify's files: a comment, and a line of base64 that starts with "Ed".

export interface UsignKey {
  secret: KeyObject;
  /** Eight bytes that name the key. In hex, they are its file's name in /etc/opkg/keys. */
  fingerprint: Buffer;
  publicBytes: Buffer;
}

export function readUsignKey(file: string): UsignKey {
  const bytes = Buffer.from(readKeyFile(file).split('\n')[1] ?? '', 'base64');
  // After the algorithms come the rounds and the salt of a passphrase, and then these.
  const [checksum, fingerprint, pair] = [bytes.subarray(24, 32), bytes.subarray(32, 40), bytes.subarray(40)];
  if (bytes.length !== 104 || !createHash('sha512').update(pair).digest().subarray(0, 8).equals(checksum)) {
    throw new InputError('this is no secret key of usign, or it has a passphrase, which usign does not take', {
      file,
      hint: '`usign -G -s shop.sec -p shop.pub` makes one, as does `signify-openbsd` with -n besides',
    });
  }
  const [d, x] = [pair.toString('base64url', 0, 32), pair.toString('base64url', 32)];
  const secret = createPrivateKey({ key: { kty: 'OKP', crv: 'Ed25519', d, x }, format: 'jwk' });
  return { secret, fingerprint, publicBytes: pair.subarray(32) };
}

function usignFile(comment: string, { fingerprint }: UsignKey, bytes: Buffer): string {
  const encoded = Buffer.concat([Buffer.from('Ed'), fingerprint, bytes]).toString('base64');
  return `untrusted comment: ${comment} ${fingerprint.toString('hex')}\n${encoded}\n`;
}

export function publicUsignKey(key: UsignKey): string {
  return usignFile('public key', key, key.publicBytes);
}

export function usignSignature(text: string, key: UsignKey): string {
  return usignFile('signed by key', key, sign(null, Buffer.from(text), key.secret));
}
