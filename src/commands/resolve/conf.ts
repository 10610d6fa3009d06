import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ConfRequest } from '../../build/configure/request.js';
import { assetPath } from '../../system/files/assets.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/find.js';
import { hasMadeToolchain, portableTarget } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { targets } from '../../target/table.js';
import { buildPlatformOf } from '../registry/build-platforms.js';
import type { ConfigureOptions } from './build.js';

/** The conf that `--xcomp-conf` or `--target` names. */
function confFileOf({ xcompConf, target }: Pick<ConfigureOptions, 'xcompConf' | 'target'>): string | undefined {
  if (target === undefined) return xcompConf;
  if (xcompConf === undefined) return assetPath('xcomp', findTarget(target).conf);
  throw new InputError('--target and --xcomp-conf both name a target', { hint: 'give only one of them' });
}

/** The target that otp-cross makes the toolchain for: the one that is named, or the one whose bundled conf is. */
export function madeTargetOf(target: Target | undefined, file: string | undefined): Target | undefined {
  const isNamed = ({ conf }: Target): boolean =>
    file !== undefined &&
    (existsSync(file) ? resolve(file) === assetPath('xcomp', conf) : [conf, `xcomp/${conf}`].includes(file));
  return [target ?? targets.find(isNamed)].find(hasMadeToolchain);
}

export function confRequestOf(options: ConfigureOptions): ConfRequest {
  const { args = [], check = true, probe = true, runWith } = options;
  const file = confFileOf(options);
  const portability = {
    ...(options.glibc !== undefined && { glibc: options.glibc }),
    ...(options.static && { static: true }),
  };
  const target = portableTarget(options.target === undefined ? undefined : findTarget(options.target), portability);
  return {
    file,
    target,
    portability,
    madeFor: madeTargetOf(target, file),
    args,
    check,
    probe,
    runWith,
    platformOf: buildPlatformOf,
  };
}
