import type { Release } from '../../release/layout/read.js';
import type { Context } from '../../system/report/context.js';
import type { Target } from '../../target/table.js';
import type { Flavour } from '../format/payload.js';
import type { Signature } from './bundled.js';

/** Makes a release ready to run from `prefix` on the target. */
export type Install = (release: Release, prefix: string, flavour: Flavour, context: Context) => Promise<void>;

/** What staging does differently on a platform. */
export interface StagePlatform {
  /** Whether objcopy can strip the release's binaries. */
  isStrippable: (release: Release) => boolean;
  /** Debian's package of binutils for a target. */
  binutils: (target: Target) => string;
  /** The libraries that its toolchain links into the emulator. */
  signatures?: Signature[];
  /** Run on a staged copy of OTP itself. Without it, that is left to the package. */
  install?: Install;
}
