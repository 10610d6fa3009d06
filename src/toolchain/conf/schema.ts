import type { SchemaObject } from 'ajv';
import { type VariableKind, variables } from './variables.js';

const absolutePath: SchemaObject = { pattern: '^/' };

const constraints: Record<VariableKind, SchemaObject> = {
  triplet: { pattern: '^\\w[\\w.]*(-[\\w.]+){0,3}$' },
  command: { pattern: '^\\s*[^\\s-]' },
  flags: {},
  folder: absolutePath,
  file: absolutePath,
  'yes-no': { enum: ['yes', 'no'] },
};

/** The JSON Schema of a conf's `variables`. */
export const confSchema: SchemaObject = {
  type: 'object',
  properties: Object.fromEntries(
    variables.map(({ name, kind, description }) => [name, { type: 'string', description, ...constraints[kind] }]),
  ),
};
