import { optionValue } from '../conf/arguments.js';
import { workarounds } from './table.js';
import type { ConfigureWorkaround, ProbedConf, Workaround } from './types.js';

/** The workarounds of one kind whose range holds a major release. */
export function workaroundsFor<Kind extends Workaround['kind']>(
  kind: Kind,
  major: number,
): Extract<Workaround, { kind: Kind }>[] {
  return workarounds
    .filter((row): row is Extract<Workaround, { kind: Kind }> => row.kind === kind)
    .filter(({ from, to }: Workaround) => (from === undefined || from <= major) && (to === undefined || major <= to));
}

/** Those that apply to a conf, except where the user has given the option either way. */
export function configureWorkarounds(major: number, subject: ProbedConf): ConfigureWorkaround[] {
  return workaroundsFor('configure', major).filter(
    ({ applies, disable }) =>
      (disable === undefined || optionValue(subject.conf, `enable-${disable}`) === undefined) && applies(subject),
  );
}
