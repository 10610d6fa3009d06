/** The schema of a setting that is one line of text. */
export const line = (description: string): object => ({
  description,
  type: 'string',
  maxLength: 4096,
  pattern: '^ *[^\\u0000-\\u0020\\u007f][^\\u0000-\\u001f\\u007f]*$',
  $comment: 'one line of text',
});

/** The schema of one environment variable's value. */
export const variableValue: object = {
  type: 'string',
  maxLength: 4096,
  pattern: '^[^\\u0000-\\u001f\\u007f]*$',
  $comment: 'one line of text',
};

/** The schema of a setting that holds environment variables. */
export const variables = (description: string, value: object = variableValue): object => ({
  description,
  type: 'object',
  maxProperties: 200,
  propertyNames: { pattern: '^[A-Za-z_][A-Za-z0-9_]*$', $comment: 'a name of letters, digits and _' },
  additionalProperties: value,
});

/** The schema of a group of settings. */
export const section = (description: string, properties: object): object => ({
  description,
  type: 'object',
  additionalProperties: false,
  properties,
});
