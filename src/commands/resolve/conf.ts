import type { ConfRequest } from '../../build/configure/request.js';
import { assetPath } from '../../system/files/assets.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/table.js';
import { buildPlatformOf } from '../registry/build-platforms.js';
import type { ConfigureOptions } from './build.js';

/** The conf that `--xcomp-conf` or `--target` names. */
export function confFileOf({ xcompConf, target }: Pick<ConfigureOptions, 'xcompConf' | 'target'>): string | undefined {
  if (target === undefined) return xcompConf;
  if (xcompConf === undefined) return assetPath('xcomp', findTarget(target).conf);
  throw new InputError('--target and --xcomp-conf both name a target', { hint: 'give only one of them' });
}

export function confRequestOf(options: ConfigureOptions): ConfRequest {
  const { target, args = [], check = true, probe = true, runWith } = options;
  const file = confFileOf(options);
  return {
    file,
    target: target === undefined ? undefined : findTarget(target),
    args,
    check,
    probe,
    runWith,
    platformOf: buildPlatformOf,
  };
}
