import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { InputError } from '../../system/report/errors.js';

export const publicKeyPattern: string = '^ed25519:[\\w-]{43}$';
const prefix: string = 'ed25519:';

/** A new private key, as the PEM text that OpenSSL reads too. */
export function generatePrivateKey(): string {
  return String(generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' }));
}

/** `where` is the file or variable that the text came from. */
export function readPrivateKey(text: string, where: string): KeyObject {
  try {
    const key = createPrivateKey(text);
    if (key.asymmetricKeyType === 'ed25519') return key;
  } catch {}
  throw new InputError(`${where} does not hold an Ed25519 private key without a passphrase`, {
    hint: 'make one with `otp-cross runtime keygen FILE`',
  });
}

/** The public half of a key, as one word. */
export function publicKeyOf(privateKey: KeyObject): string {
  return prefix + createPublicKey(privateKey).export({ format: 'jwk' }).x;
}

export function readPublicKey(text: string): KeyObject {
  if (new RegExp(publicKeyPattern).test(text))
    return createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x: text.slice(prefix.length) }, format: 'jwk' });
  // The text is not shown, since it may be the private key.
  throw new InputError("the runtimes' public key is not valid", {
    hint: `give the word that starts with ${prefix}, which \`runtime keygen\` and \`runtime build\` print`,
  });
}
