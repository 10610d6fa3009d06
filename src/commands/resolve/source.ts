import type { SourceChoice } from '../../otp/locate.js';
import type { Tree } from '../../otp/tree.js';
import { isTree, readTree } from '../../otp/tree.js';
import { InputError } from '../../system/report/errors.js';
import type { RunOptions } from './context.js';

export interface SourceOptions extends RunOptions {
  /** A folder, a tarball, a git `URL#REF`, a version, or `debian[:SUITE]`. */
  otp?: string;
}

/** The tree or source that the user named, by flag, by variable or by standing in it. */
function namedSource(otp: string | undefined): string | undefined {
  const { ERL_TOP } = process.env;
  if (otp === undefined && ERL_TOP && !isTree(ERL_TOP)) {
    throw new InputError(`ERL_TOP is ${ERL_TOP}, which is not an OTP source tree`, { hint: 'correct it or unset it' });
  }
  return otp ?? (ERL_TOP || (isTree('.') ? '.' : undefined));
}

export function sourceChoice(otp: string | undefined): SourceChoice {
  const named = namedSource(otp);
  return {
    named,
    implied: otp === undefined ? named !== undefined : isTree('.'),
  };
}

/** The tree that the user named or stands in. None is fetched. */
export function namedTree(otp: string | undefined): Tree {
  const source = namedSource(otp);
  if (source !== undefined) return readTree(source);
  throw new InputError('there is no OTP tree here', { hint: 'go to one, or name it with --otp or ERL_TOP' });
}
