import type { SigningKey } from '../../system/exec/gnupg.js';
import { withSigner } from '../../system/exec/gnupg.js';
import type { Context } from '../../system/report/context.js';

export function signingOf(key: string | undefined): SigningKey | undefined {
  return key === undefined ? undefined : { key, passphrase: process.env.OTP_CROSS_SIGN_PASSPHRASE || undefined };
}

/** Refuses a key that cannot sign before the work, not after it. */
export async function requireSigning(signing: SigningKey | undefined, context: Context): Promise<void> {
  if (signing && !context.dryRun) await withSigner(signing, context, async () => {});
}
