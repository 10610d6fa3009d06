import { Ajv, type ErrorObject } from 'ajv';
import { closest, distance } from 'fastest-levenshtein';

/** What is wrong with one value in a document. */
export interface Problem {
  /** The keys and indices that lead to it. */
  path: (string | number)[];
  /** Follows the value's name in a sentence. */
  message: string;
  hint: string;
}

// Each one quotes its value, which for an unknown key is the whole object.
const maxProblems: number = 100;

const typeNames: Record<string, string> = {
  string: 'text in double quotes',
  array: 'a list in [ ]',
  object: 'an object in { }',
  boolean: 'true or false',
  integer: 'a whole number',
  number: 'a number',
};

/** A hint for a name that is not among the known ones. */
export function suggest(name: string, known: string[]): string {
  const wanted = name.slice(0, 100);
  const near = closest(wanted, known);
  const choices = `the choices are ${known.join(', ')}`;
  return near && distance(wanted, near) <= Math.max(1, wanted.length / 3) ? `did you mean ${near}?` : choices;
}

/** A schema without the rules for what `value` lacks. Compiling them all takes longer than the rest of a short command. */
function forValue(schema: { properties?: object }, value: unknown): object {
  if (!schema.properties) return schema;
  const rules = Object.entries(schema.properties).map(([key, rule]) => {
    const given = Object(value)[key];
    return [key, given === undefined ? true : forValue(rule, given)];
  });
  return { ...schema, properties: Object.fromEntries(rules) };
}

function problemOf({ keyword, instancePath, params, data, parentSchema = {}, message }: ErrorObject): Problem {
  const keys = instancePath.split('/').slice(1);
  const path = keys.map((key) => (/^\d+$/.test(key) ? Number(key) : key.replaceAll('~1', '/').replaceAll('~0', '~')));
  const refused = `cannot be ${JSON.stringify(data)?.replace(/^(.{80}).+/s, '$1...')}`;
  const meaning = parentSchema.description ?? 'see docs/reference.md';
  switch (keyword) {
    case 'additionalProperties': {
      const hint = suggest(params.additionalProperty, Object.keys(parentSchema.properties ?? {}));
      return { path: [...path, params.additionalProperty], message: 'is not a setting', hint };
    }
    case 'required':
      return { path, message: `needs ${params.missingProperty}`, hint: 'add it' };
    case 'enum':
      return { path, message: refused, hint: `give ${params.allowedValues.join(' or ')}` };
    case 'type':
      return {
        path,
        message: refused,
        hint: `give ${[params.type]
          .flat()
          .map((type) => typeNames[type] ?? type)
          .join(' or ')}`,
      };
    case 'pattern':
      return { path, message: refused, hint: `give ${parentSchema.$comment ?? `text that matches ${params.pattern}`}` };
    default:
      return { path, message: message?.replace('NOT', 'not') ?? refused, hint: meaning };
  }
}

export function schemaProblems(schema: object, value: unknown): Problem[] {
  // The tests check the schema itself, which would cost every run a tenth of a second.
  const options = { allErrors: true, verbose: true, validateSchema: false, strict: false, code: { optimize: false } };
  const validate = new Ajv(options).compile(forValue(schema, value));
  return validate(value) ? [] : (validate.errors ?? []).slice(0, maxProblems).map(problemOf);
}
