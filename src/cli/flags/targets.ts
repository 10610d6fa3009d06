import type { Command } from 'commander';
import type { ShipOptions } from '../../commands/packaging/settings.js';
import { InputError } from '../../system/report/errors.js';
import { collectNames } from './launch.js';
import { addFlags, type Flags } from './shared.js';

export interface TargetFlags extends Omit<Flags, 'target'> {
  target?: string[];
  small?: boolean;
  tiny?: boolean;
}

/** The flags that say which runtimes are meant. */
export function addTargetFlags(command: Command): Command {
  command
    .argument('[configure-args...]', "after --, flags and VAR=VALUE words for OTP's configure")
    .option('--target <targets>', 'triplets or short names from `targets`', collectNames);
  return addFlags(command, 'glibc', 'static', 'otp')
    .option('-a, --all', 'build all applications (the default)')
    .option('-s, --small', 'build a small system')
    .option('-t, --tiny', 'build a tiny system');
}

export function targetOptions(
  args: string[],
  { target: targets, small, tiny }: TargetFlags,
): Pick<ShipOptions, 'targets' | 'size' | 'args'> {
  const stray = args.find((arg) => !/^(-|\w+=)/.test(arg));
  if (stray !== undefined) {
    throw new InputError(`${stray} is neither a configure flag nor VAR=VALUE`, { hint: 'name a target with --target' });
  }
  return { targets, size: tiny ? 'tiny' : small ? 'small' : 'all', args };
}

export function addPublisherFlags(command: Command): Command {
  return command
    .option('--runtimes <url>', 'the URL or folder of published runtimes')
    .option('--runtimes-key <key>', 'the public key that signs their index');
}
