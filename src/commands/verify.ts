import { failed } from '../release/checks/check.js';
import type { Release } from '../release/layout/read.js';
import { readRelease } from '../release/layout/read.js';
import type { Verification } from '../release/verify.js';
import { verificationOf } from '../release/verify.js';
import { InputError } from '../system/report/errors.js';
import type { VerifyOptions } from './packaging/verify.js';
import { verifyKnown } from './packaging/verify.js';
import { contextOf } from './resolve/context.js';
import { provenanceOf } from './resolve/provenance.js';

/** Checks a release's files, then starts it and exercises it. The release is not changed. */
export async function verifyRelease(dir: string, options: VerifyOptions = {}): Promise<Verification> {
  let release: Release;
  try {
    release = readRelease(dir);
  } catch (error) {
    // A release with a damaged emulator or .app file has failed; it is not the wrong folder.
    if (!(error instanceof InputError) || error.details.file === undefined) throw error;
    return verificationOf([failed('layout', `${error.details.file}: ${error.message}`, 'make the release again')]);
  }
  const context = contextOf(options);
  return verifyKnown(release, await provenanceOf(release, options, context.cache), options, context);
}
