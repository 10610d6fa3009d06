import { appSchema } from '../../app/config/schema.js';
import { windowsSchema } from '../../platforms/windows/service/settings.js';

/** `expected` says in words what the pattern allows. Errors give it as the fix. */
function text(description: string, expected: string, pattern: string, maxLength: number = 4096): object {
  return { description, type: 'string', maxLength, pattern, $comment: expected };
}

function line(description: string): object {
  return text(description, 'one line of text', '^ *[^\\u0000-\\u0020\\u007f][^\\u0000-\\u001f\\u007f]*$');
}

function list(description: string, item: string): object {
  return { description, type: 'array', minItems: 1, maxItems: 200, items: line(item) };
}

function flag(description: string): object {
  return { description, type: 'boolean' };
}

/** The settings that the command line can give too. */
export const packageProperties: Record<string, object> = {
  formats: list('Package formats. Each target gets those that fit it', 'A format'),
  out: line('The folder for the packages'),
  name: text(
    "The package's name",
    'two or more lower-case letters, digits and . + - _ that start with a letter or a digit',
    '^[a-z0-9][a-z0-9.+_-]+$',
    64,
  ),
  version: text("The package's version", 'a digit, then letters, digits and . + ~ -', '^[0-9][A-Za-z0-9.+~-]*$', 64),
  revision: text("The package's revision", 'a digit, then letters, digits and . + ~', '^[0-9][A-Za-z0-9.+~]*$', 32),
  summary: line('One line about the package'),
  description: text(
    'A longer text about the package',
    'text with no control characters but line breaks and tabs',
    '^[\\t\\r\\n ]*[^\\u0000-\\u0020\\u007f][^\\u0000-\\u0008\\u000b\\u000c\\u000e-\\u001f\\u007f]*$',
    16384,
  ),
  maintainer: line('Who answers for the package, as NAME <ADDRESS>'),
  license: line('An SPDX licence expression'),
  homepage: text("The package's web page", 'an http or https address with no spaces', '^https?://[!-~]+$'),
  prefix: line("The package's own folder on the target"),
  flavour: { description: 'Whether erl starts SASL', enum: ['minimal', 'sasl'] },
  apps: list('Keep only these applications and what they need', 'An application'),
  slim: flag('Drop sources, examples, headers and debug chunks'),
  strip: flag('Strip the binaries'),
  debugSymbols: flag('Write the debug symbols as a separate archive'),
  compression: { description: 'How tar, run, deb and rpm are compressed', enum: ['gzip', 'xz'] },
  architecture: text(
    'The architecture name in deb, rpm, ipk and oci',
    'letters, digits and . _ -',
    '^[A-Za-z0-9][A-Za-z0-9._-]*$',
    64,
  ),
};

/** Published as templates/project.schema.json, which `npx zx scripts/project-schema.mjs` writes. */
export const projectSchema: object = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'otp-cross project file',
  type: 'object',
  additionalProperties: false,
  properties: {
    $schema: { description: 'Where editors find this schema', type: 'string' },
    schemaVersion: { description: 'The version of this file format', enum: [1] },
    otp: line('The OTP source, as --otp takes it'),
    targets: list('The targets that ship builds', 'A short name or a triplet'),
    xcompConf: line('A conf file, in place of targets'),
    configureArgs: { description: "Arguments for OTP's configure", type: 'array', items: line('A flag, or VAR=VALUE') },
    ...packageProperties,
    app: appSchema,
    windows: windowsSchema,
  },
};
