import type { SigningKey } from '../../system/exec/gnupg.js';

export function signingOf(key: string | undefined): SigningKey | undefined {
  return key === undefined ? undefined : { key, passphrase: process.env.OTP_CROSS_SIGN_PASSPHRASE || undefined };
}
