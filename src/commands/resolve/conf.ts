import { assetPath } from '../assets.js';
import { InputError } from '../errors.js';
import { findTarget } from '../target/table.js';
import type { ConfigureOptions } from './types.js';

/** The conf that `--xcomp-conf` or `--target` names. */
export function confFileOf({ xcompConf, target }: ConfigureOptions): string | undefined {
  if (target === undefined) return xcompConf;
  if (xcompConf === undefined) return assetPath('xcomp', findTarget(target).conf);
  throw new InputError('--target and --xcomp-conf both name a target', { hint: 'give only one of them' });
}
