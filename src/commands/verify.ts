import { statSync } from 'node:fs';
import { isBundle } from '../app/source/manifest.js';
import { verifyOnBootedSystem } from '../platforms/linux/boot/verify.js';
import { failed } from '../release/checks/check.js';
import type { Release } from '../release/layout/read.js';
import { readRelease } from '../release/layout/read.js';
import type { Verification } from '../release/verify.js';
import { verificationOf } from '../release/verify.js';
import { InputError } from '../system/report/errors.js';
import type { VerifyOptions } from './packaging/verify.js';
import { bootSettings, verifyKnown } from './packaging/verify.js';
import { readProject } from './project/read.js';
import { contextOf } from './resolve/context.js';
import { provenanceOf } from './resolve/provenance.js';

export interface BootOptions {
  /** `dir` is a deb or an rpm, which is installed on a booted system. */
  boot?: boolean;
  /** With `boot`: an earlier version, which is installed first. */
  upgradeFrom?: string;
}

/** An emulated machine is far slower than an emulated program. */
const bootStepSeconds: number = 300;

async function verifyPackage(file: string, options: VerifyOptions & BootOptions): Promise<Verification> {
  const { upgradeFrom, smoke, smokeFolder = '.', timeout = bootStepSeconds } = options;
  const { require, maxGlibc, strict, runWith, run, verifyEnv, verifyNetwork } = options;
  if (require || maxGlibc || strict || runWith || run === false || verifyEnv || verifyNetwork) {
    throw new InputError('--boot does not go with the flags that check a release', {
      hint: 'give those with the folder that the package unpacks to',
    });
  }
  const request = {
    file,
    older: upgradeFrom,
    smoke: smoke ? { command: smoke, cwd: smokeFolder } : undefined,
    seconds: Math.ceil(timeout),
  };
  return verifyOnBootedSystem(request, contextOf(options));
}

/** Checks a release's files, then starts it and exercises it. The release is not changed. */
export async function verifyRelease(dir: string, options: VerifyOptions & BootOptions = {}): Promise<Verification> {
  if (options.boot) return verifyPackage(dir, options);
  if (
    options.upgradeFrom !== undefined ||
    (/\.(deb|rpm)$/.test(dir) && statSync(dir, { throwIfNoEntry: false })?.isFile())
  ) {
    throw new InputError('a package is verified on a booted system', { hint: 'add --boot' });
  }
  let release: Release;
  try {
    release = readRelease(dir);
  } catch (error) {
    // A release with a damaged emulator or .app file has failed; it is not the wrong folder.
    if (!(error instanceof InputError) || error.details.file === undefined) throw error;
    return verificationOf([failed('layout', `${error.details.file}: ${error.message}`, 'make the release again')]);
  }
  const context = contextOf(options);
  const settings = isBundle(release.root) ? bootSettings(options, readProject(options.project)) : {};
  return verifyKnown(
    release,
    await provenanceOf(release, options, context.cache),
    { ...options, ...settings },
    context,
  );
}
