import { isDeepStrictEqual } from 'node:util';
import type { Size } from '../../build/plan/types.js';
import { holdsSecret, shellQuote } from '../../system/exec/command.js';
import { InputError } from '../../system/report/errors.js';
import { type Portability, portabilitySuffix } from '../../target/portability.js';
import { confVariableNames } from '../../toolchain/conf/variables.js';

/** What a build of one source for one target was asked for. */
export interface RuntimeFlavour extends Portability {
  size: Size;
  /** For configure. */
  args: string[];
  /** The variables of the environment that change what is built. */
  variables: Record<string, string>;
  probe: boolean;
}

const otherBuildVariables: RegExp = /^(\w+_cv_\w+|(with|enable)_\w+|ERL_COMPILER_OPTIONS|CONFIG_SITE|FLAVOR)$/;

export function flavourOf(asked: Portability & { size?: Size; args?: string[]; probe?: boolean }): RuntimeFlavour {
  const { size = 'all', args = [], probe = true, glibc } = asked;
  const variables = Object.entries(process.env).flatMap(([name, value]) =>
    value && (confVariableNames.includes(name) || otherBuildVariables.test(name)) ? [[name, value]] : [],
  );
  return {
    size,
    args,
    variables: Object.fromEntries(variables),
    probe,
    ...(glibc && { glibc }),
    ...(asked.static && { static: true }),
  };
}

export function sameFlavour(one: RuntimeFlavour, other: RuntimeFlavour): boolean {
  return isDeepStrictEqual(one, other);
}

/** A flavour goes into the index, which anyone may read. */
export function refuseSecrets({ variables }: RuntimeFlavour): void {
  const [name] = Object.entries(variables).find(([each, value]) => holdsSecret(each, value)) ?? [];
  if (name) throw new InputError(`${name} may hold a secret, and would be published`, { hint: 'unset it' });
}

/** The target with its C library, as in the names of packages. */
export function labelOf(target: string, flavour: RuntimeFlavour): string {
  return target + portabilitySuffix(flavour);
}

/** The rest of a flavour, in the words that ask for it. */
export function describeFlavour({ size, args, variables, probe }: RuntimeFlavour): string {
  const words = [
    ...Object.entries(variables).map((pair) => pair.join('=')),
    ...(size === 'all' ? [] : [`--${size}`]),
    ...(probe ? [] : ['--no-probe']),
    // Every shipment starts with this one.
    ...args.filter((arg, index) => index > 0 || arg !== '--enable-deterministic-build'),
  ];
  return words.map(shellQuote).join(' ') || 'default';
}
