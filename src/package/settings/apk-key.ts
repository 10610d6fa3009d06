import { createPrivateKey, type KeyObject } from 'node:crypto';
import { basename } from 'node:path';
import { readTextFile } from '../../readers/text/decode.js';
import { InputError } from '../../system/report/errors.js';

export interface ApkKey {
  secret: KeyObject;
  /** The public key's name in /etc/apk/keys, by which format 2 finds it. abuild has the same rule. */
  name: string;
}

/** A file that holds a secret key. The key itself, given by mistake, must not reach a message. */
export function readKeyFile(file: string): string {
  if (!/-----BEGIN|\n/.test(file)) return readTextFile(file, { maxBytes: 100_000, what: 'key' });
  throw new InputError('a key itself was given, which others may read there', { hint: 'give a file that holds it' });
}

/** Reads the key that signs packages and indexes. Alpine's format takes RSA, and OpenWrt's an elliptic curve too. */
export function readApkKey(file: string, format: string): ApkKey {
  const [key, passphrase, name] = [
    readKeyFile(file),
    process.env.OTP_CROSS_SIGN_PASSPHRASE ?? '',
    `${basename(file)}.pub`,
  ];
  const making = '`openssl genrsa -out shop.rsa 4096` makes one';
  let secret: KeyObject;
  try {
    secret = createPrivateKey({ key, passphrase });
  } catch {
    const hint = `${making}; if this one has a passphrase, put that in OTP_CROSS_SIGN_PASSPHRASE`;
    throw new InputError('this is no private key in PEM that can be opened', { file, hint });
  }
  if (secret.asymmetricKeyType !== 'rsa' && (format === 'apk' || secret.asymmetricKeyType !== 'ec'))
    throw new InputError(`${format} takes no ${secret.asymmetricKeyType} key`, {
      file,
      hint: `give an RSA key; ${making}`,
    });
  if (/^\w[\w.@+-]{0,85}$/.test(name)) return { secret, name };
  throw new InputError("apk cannot take this key's name", { file, hint: 'use up to 80 letters, digits and . _ @ + -' });
}
