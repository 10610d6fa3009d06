import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Finding, quote } from '../conf/finding.js';
import { confSchema } from '../conf/schema.js';
import { systemOf } from '../conf/system.js';
import type { Conf } from '../conf/types.js';
import { type VariableKind, variables } from '../conf/variables.js';
import type { Subject } from './subject.js';

type Explain = (name: string, value: string) => [code: string, expected: string, hint: string];

const relativePath: Explain = (name, value) => [
  'relative-path',
  'an absolute path',
  value.startsWith('~') ? 'write $HOME in place of ~' : `write the whole path, such as ${name}=${resolve(value)}`,
];

const yesOrNo: Explain = (name, value) => {
  const meant = /^(true|on|y|1)$/i.test(value) ? 'yes' : /^(false|off|n|0)$/i.test(value) ? 'no' : undefined;
  return ['bad-value', 'yes or no', meant ? `write ${name}=${meant}` : 'write yes or no, or remove the line'];
};

const explanations: Partial<Record<VariableKind, Explain>> = {
  triplet: () => ['bad-triplet', 'a triplet', 'write CPU-VENDOR-SYSTEM, such as powerpc-linux-gnu'],
  command: () => ['bad-value', 'a command', 'start it with the name of the program'],
  folder: relativePath,
  file: relativePath,
  'yes-no': yesOrNo,
};

async function checkSchema(values: Conf['variables']): Promise<Finding[]> {
  const { Ajv } = await import('ajv');
  // Only what is set is compiled, and the schema is not checked against its own: each would take longer than all the rest.
  const ajv = new Ajv({ allErrors: true, validateSchema: false, meta: false, code: { optimize: false } });
  const properties = Object.fromEntries(Object.entries(confSchema.properties).filter(([name]) => name in values));
  const validate = ajv.compile({ ...confSchema, properties });
  validate(values);
  const refused = new Set(validate.errors?.map(({ instancePath }) => instancePath.slice(1)));
  return variables.flatMap(({ name, kind }) => {
    const [value, explain] = [values[name], explanations[kind]];
    if (value === undefined || explain === undefined || !refused.has(name)) return [];
    const [code, expected, hint] = explain(name, value);
    return [{ code, variable: name, message: `${name} is ${quote(value)}, and must be ${expected}`, hint }];
  });
}

function pathExists(path: string, kind: VariableKind): boolean {
  try {
    return statSync(path).isDirectory() === (kind === 'folder');
  } catch {
    return false;
  }
}

function checkPaths(conf: Conf): Finding[] {
  const system = systemOf(conf);
  return variables.flatMap(({ name, kind, section, set }): Finding[] => {
    const path = conf.variables[name];
    if (!path?.startsWith('/') || (kind !== 'folder' && kind !== 'file') || pathExists(path, kind)) return [];
    if (section === 'sysroot' ? system.ownSysroot : section !== system.section || set === undefined) return [];
    const hint = section === 'sysroot' ? 'mend the path, or make a sysroot with otp-cross sysroot' : 'mend the path';
    return [{ code: 'missing-path', variable: name, message: `${name} is ${quote(path)}, which is no ${kind}`, hint }];
  });
}

/** Values of the wrong form, and paths that lead nowhere. */
export async function checkValues({ conf }: Subject): Promise<Finding[]> {
  if (Object.keys(conf.variables).length === 0) return [];
  return [...(await checkSchema(conf.variables)), ...checkPaths(conf)];
}
