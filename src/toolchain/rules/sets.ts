import { readerOfSection } from '../../target/systems.js';
import type { Finding } from '../conf/finding.js';
import { lineOf } from '../conf/merge.js';
import { systemOf } from '../conf/system.js';
import { variables } from '../conf/variables.js';
import type { Subject } from './subject.js';

/** Sets of which only a part is given. An empty value counts as given. */
export function checkSets({ conf, words, source }: Subject): Finding[] {
  const isGiven = (name: string): boolean =>
    name in conf.variables || source?.evaluation.values.has(name) || words.includes(`${name}=`);
  return [...new Set(variables.map(({ set }) => set))].flatMap((set): Finding[] => {
    const names = variables.filter((variable) => set !== undefined && variable.set === set).map(({ name }) => name);
    const variable = names.find((name) => name in conf.variables);
    const missing = names.filter((name) => !isGiven(name)).join(', ');
    if (variable === undefined || missing === '') return [];
    const message = `${variable} is set without ${missing}; OTP expects all of ${set} or none`;
    const empty = missing.includes('DED_LDFLAGS')
      ? '; DED_LDFLAGS needs at least -shared'
      : ', to nothing if nothing is needed';
    const hint = missing.split(', ').includes('DED_LD')
      ? `set ${missing} too; without DED_LD, configure replaces the others`
      : `set ${missing} too${empty}`;
    return [{ severity: 'warning', code: 'partial-set', variable, message, hint }];
  });
}

/** Without a tree: the oldest release that otp-cross is tested with. */
const assumedRelease: number = 25;

/** Variables that will have no effect. */
export function checkVersion({ conf, accepted, tree, source }: Subject): Finding[] {
  const passed = [...accepted.tools, ...accepted.target];
  return variables.flatMap(({ name, section, ignoredFrom }): Finding[] => {
    if (section === 'system' || !(name in conf.variables || source?.evaluation.values.get(name))) return [];
    const tooOld = ignoredFrom !== undefined && (tree?.major ?? assumedRelease) >= ignoredFrom;
    const reader = readerOfSection(section);
    const reasons: [applies: boolean, message: string][] = [
      [reader !== undefined && reader !== systemOf(conf), `${name} is read only when the host is ${reader?.label}`],
      [tree !== undefined && (tooOld || !passed.includes(name)), `OTP ${tree?.version} ignores ${name}`],
      [tooOld, `OTP ${ignoredFrom} and later ignore ${name}`],
    ];
    const message = reasons.find(([applies]) => applies)?.[1];
    if (message === undefined) return [];
    const line = name in conf.variables ? undefined : source && lineOf(source.evaluation, name);
    const hint = 'remove it, unless the conf also serves a release that reads it';
    return [{ severity: 'warning', code: 'ignored-variable', variable: name, line, message, hint }];
  });
}
