import { checkPrefix } from '../release/layout/prefix.js';
import { readRelease } from '../release/layout/read.js';
import { platforms } from './registry/platforms.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface InstallOptions extends RunOptions {
  /** Where the release will be on the target. */
  prefix: string;
  /** Whether plain `erl` starts SASL. The default is `minimal`, as in `make install`. */
  flavour?: 'minimal' | 'sasl';
}

export interface Installation {
  root: string;
  prefix: string;
  flavour: 'minimal' | 'sasl';
}

/** Runs the release's `Install -cross`, which makes `bin` and writes the prefix into the scripts. It never prompts. */
export async function installRelease(dir: string, options: InstallOptions): Promise<Installation> {
  const prefix = checkPrefix(options.prefix);
  const { flavour = 'minimal' } = options;
  const release = readRelease(dir);
  await platforms[release.platform].install(release, prefix, flavour, contextOf(options));
  return { root: release.root, prefix, flavour };
}
