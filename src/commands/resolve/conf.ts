import type { ConfigureOptions } from '../../build/plan/platform.js';
import { assetPath } from '../../system/files/assets.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/table.js';

/** The conf that `--xcomp-conf` or `--target` names. */
export function confFileOf({ xcompConf, target }: ConfigureOptions): string | undefined {
  if (target === undefined) return xcompConf;
  if (xcompConf === undefined) return assetPath('xcomp', findTarget(target).conf);
  throw new InputError('--target and --xcomp-conf both name a target', { hint: 'give only one of them' });
}
