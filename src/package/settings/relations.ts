import { InputError } from '../../system/report/errors.js';
import type { RelationName } from '../format/additions.js';

/** One package, and the versions of it that are meant. */
export interface Relation {
  name: string;
  operator?: '<' | '<=' | '=' | '>=' | '>';
  version?: string;
}

interface Notation {
  name: RegExp;
  version: RegExp;
  one: (relation: Required<Relation>) => string;
  either?: (choices: string[]) => string;
}

const debian: Notation = {
  name: /^[a-z0-9][a-z0-9.+-]+(:[a-z0-9-]+)?$/,
  version: /^(\d+:)?\d[A-Za-z0-9.+~-]*(?<!-)$/,
  // dpkg and opkg read a single < as <=.
  one: ({ name, operator, version }) => `${name} (${operator.replace(/^[<>]$/, '$&$&')} ${version})`,
  either: (choices) => choices.join(' | '),
};

const notations: Record<string, Notation> = {
  deb: debian,
  ipk: { ...debian, name: /^\w[\w.+-]*$/ },
  rpm: {
    name: /^/,
    version: /^(\d+:)?[\w.+~^]+(-[\w.+~^]+)?$/,
    one: ({ name, operator, version }) => `${name} ${operator} ${version}`,
    either: (choices) => `(${choices.join(' or ')})`,
  },
  apk: {
    name: /^[\w.+:/-]+$/,
    version: /^\d+(\.\d+)*[a-z]?(_(alpha|beta|pre|rc|cvs|svn|git|hg|p)\d*)*(-r\d+)?$/,
    one: ({ name, operator, version }) => `${name}${operator}${version}`,
  },
};

const spelling: RegExp =
  /^([\w/][\w.+:/-]*(?:\([\w.+:/-]*\))*)(?:\s*(\(?)\s*(<<|<=|<|=|>=|>>|>)\s*([\w.+:~^-]+)\s*(\)?))?$/;

/** Reads `curl`, `curl >= 7` or `curl (>= 7)`. */
export function readRelation(text: string): Relation | undefined {
  const [, name, open, operator, version, close] = spelling.exec(text.trim()) ?? [];
  if (name === undefined || open?.length !== close?.length) return undefined;
  return { name, operator: operator?.replace(/(.)\1/, '$1') as Relation['operator'], version };
}

/** An item of `depends` or its kin, in the notation of a format. */
export function spellRelation(text: string, kind: RelationName, format: string): string {
  const notation = notations[format.replace(/-.*/, '')] as Notation;
  const refusal = (cause: string): InputError =>
    new InputError(`${kind} cannot have "${text}" in ${format}: ${cause}`, {
      hint: `write NAME or NAME >= VERSION; overrides.${format}.${kind} gives that format a list of its own`,
    });
  const choices = text.split('|').map((part) => {
    const { name, operator, version } = readRelation(part) ?? {};
    if (name === undefined || !notation.name.test(name)) throw refusal("that is no package's name");
    if (operator === undefined || version === undefined) return name;
    if (!notation.version.test(version)) throw refusal(`${version} is no version`);
    if (kind === 'provides' && operator !== '=') throw refusal('it takes only =');
    return notation.one({ name, operator, version });
  });
  if (choices.length === 1) return choices.join();
  if (notation.either && (kind === 'depends' || kind === 'recommends')) return notation.either(choices);
  throw refusal('it takes no alternatives');
}
