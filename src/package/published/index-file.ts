// The index and its signature are one file, so that a reader never meets one of them without the other.

import { type KeyObject, sign, verify } from 'node:crypto';
import type { Origin } from '../../otp/origin.js';
import type { Part } from '../../system/debian/updates.js';
import { InputError, StepError } from '../../system/report/errors.js';
import type { RuntimeFlavour } from './flavour.js';
import { readPublicKey } from './keys.js';

/** A runtime, as the index lists it. */
export interface PublishedRuntime {
  otpVersion: string;
  /** A built-in target's name. */
  target: string;
  flavour: RuntimeFlavour;
  source: Origin;
  /** The value of `--otp` that names the source on any machine. A tarball and a folder have none. */
  otp?: string;
  /** The Debian packages that its libraries came from. */
  parts: Part[];
  /** The archive, beside the index. */
  file: string;
  bytes: number;
  sha256: string;
}

export const indexName: string = 'runtimes.json';
export const maxIndexBytes: number = 16 * 2 ** 20;

/** The first line keeps a signature for another purpose from passing as an index's. */
function signedBytes(content: object): Buffer {
  return Buffer.from(`otp-cross runtimes\n${JSON.stringify(content)}`);
}

/** The runtimes are in the order of their publication. */
export function formatIndex(runtimes: PublishedRuntime[], privateKey: KeyObject): string {
  const content = { format: 1, runtimes };
  const signature = sign(null, signedBytes(content), privateKey).toString('base64');
  return `${JSON.stringify({ ...content, signature }, null, 2)}\n`;
}

function signedContent(text: string, key: KeyObject): { format: number; runtimes: PublishedRuntime[] } | undefined {
  try {
    const { signature, ...content } = JSON.parse(text);
    return verify(null, signedBytes(content), key, Buffer.from(signature, 'base64')) ? content : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing in the text is used unless the key has signed it. `where` is its URL or path. */
export function parseIndex(text: string, publicKey: string, where: string): PublishedRuntime[] {
  const content = signedContent(text, readPublicKey(publicKey));
  if (content === undefined) {
    throw new StepError(`${where} is not an index of runtimes that ${publicKey} has signed`, {
      hint: 'check the URL and the key; if both are right, the file was changed after it was signed',
    });
  }
  if (content.format !== 1) throw new InputError(`${where} is in a newer format`, { hint: 'update otp-cross' });
  return content.runtimes;
}
