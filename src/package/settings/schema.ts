import { relationNames, scriptNames } from '../format/additions.js';
import { abilities } from './abilities.js';

/** `expected` says in words what the pattern allows. Errors give it as the fix. */
function text(description: string, expected: string, pattern: string, maxLength: number = 4096): object {
  return { description, type: 'string', maxLength, pattern, $comment: expected };
}

export function lineSchema(description: string): object {
  return text(description, 'one line of text', '^ *[^\\u0000-\\u0020\\u007f][^\\u0000-\\u001f\\u007f]*$');
}

export function listSchema(description: string, item: string): object {
  return { description, type: 'array', minItems: 1, maxItems: 200, items: lineSchema(item) };
}

function flag(description: string): object {
  return { description, type: 'boolean' };
}

function section(description: string, properties: object): object {
  return { description, type: 'object', additionalProperties: false, properties };
}

const formatName: object = { enum: Object.keys(abilities) };

const account = (description: string): object =>
  text(description, 'a name of lower-case letters, digits, _ and -', '^[a-z_][a-z0-9_-]*$', 32);

const contentSchema: object = {
  ...section('A file, a folder or a link', {
    src: lineSchema('A file or folder, or where a link leads'),
    dst: text(
      'Absolute, or relative to the prefix',
      'a path with / between its names, none of which is . or .., ends in a space or has a backslash',
      '^/?((?!\\.\\.?(/|$))[^/\\\\\\u0000-\\u001f\\u007f]*[^/\\\\\\u0000-\\u0020\\u007f](/|$))+$',
      1024,
    ),
    type: { description: 'What it is', enum: ['file', 'config', 'config|noreplace', 'doc', 'tree', 'dir', 'symlink'] },
    fileInfo: section('Its permissions', {
      mode: text('In octal', 'an octal mode that lets the owner read, such as "0640"', '^0?[0-7]?[4-7][0-7]{2}$'),
      owner: account('An account'),
      group: account('A group'),
    }),
    packager: {
      description: 'The only formats that get it',
      type: ['string', 'array'],
      minItems: 1,
      items: formatName,
      ...{ if: { type: 'array' }, else: formatName },
    },
  }),
  required: ['dst'],
};

const relationMeanings: Record<(typeof relationNames)[number], string> = {
  depends: 'Packages that it needs',
  recommends: 'Packages that usually go with it',
  conflicts: 'Packages that cannot be beside it',
  replaces: 'Packages that it takes over from',
  provides: 'Its other names',
};

const overridable: Record<string, object> = {
  ...Object.fromEntries(
    relationNames.map((name) => [
      name,
      { ...listSchema(relationMeanings[name], 'NAME, or NAME >= VERSION'), minItems: 0 },
    ]),
  ),
  scripts: section(
    'Run by the package manager',
    Object.fromEntries(scriptNames.map((name) => [name, lineSchema('A file')])),
  ),
};

/** The settings of a package. The command line has most of them too. */
export const packageProperties: Record<string, object> = {
  formats: listSchema('Package formats. Each target gets those that fit it', 'A format'),
  out: lineSchema('The folder for the packages'),
  name: text(
    "The package's name",
    'two or more lower-case letters, digits and . + - _ that start with a letter or a digit',
    '^[a-z0-9][a-z0-9.+_-]+$',
    64,
  ),
  version: text("The package's version", 'a digit, then letters, digits and . + ~ -', '^[0-9][A-Za-z0-9.+~-]*$', 64),
  revision: text("The package's revision", 'a digit, then letters, digits and . + ~', '^[0-9][A-Za-z0-9.+~]*$', 32),
  summary: lineSchema('One line about the package'),
  description: text(
    'A longer text about the package',
    'text with no control characters but line breaks and tabs',
    '^[\\t\\r\\n ]*[^\\u0000-\\u0020\\u007f][^\\u0000-\\u0008\\u000b\\u000c\\u000e-\\u001f\\u007f]*$',
    16384,
  ),
  maintainer: lineSchema('Who answers for the package, as NAME <ADDRESS>'),
  license: lineSchema('An SPDX licence expression'),
  homepage: text("The package's web page", 'an http or https address with no spaces', '^https?://[!-~]+$'),
  prefix: lineSchema("The package's own folder on the target"),
  flavour: { description: 'Whether erl starts SASL', enum: ['minimal', 'sasl'] },
  apps: listSchema('Keep only these applications and what they need', 'An application'),
  slim: flag('Drop sources, examples, headers and debug chunks'),
  strip: flag('Strip the binaries'),
  debugSymbols: flag('Write the debug symbols as a separate archive'),
  compression: { description: 'How tar, run, deb and rpm are compressed', enum: ['gzip', 'xz'] },
  architecture: text(
    'The architecture name in deb, rpm, ipk, apk and oci: NAME, or FORMAT=NAME for one format, joined by commas',
    'NAME or FORMAT=NAME, joined by commas, with letters, digits and . _ - in a name',
    '^([a-z-]+=)?[A-Za-z0-9][A-Za-z0-9._-]{0,63}(, ?([a-z-]+=)?[A-Za-z0-9][A-Za-z0-9._-]{0,63})*$',
    512,
  ),
  contents: { description: 'Further files', type: 'array', maxItems: 500, items: contentSchema },
  ...overridable,
  overrides: {
    description: 'For each format, its own relations and scripts',
    type: 'object',
    propertyNames: formatName,
    additionalProperties: section('In place of the general settings', overridable),
  },
  apkKey: lineSchema('The private key, in PEM, that signs apk packages'),
};
