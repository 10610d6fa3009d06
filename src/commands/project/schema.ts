import { appSchema } from '../../app/config/schema.js';
import { publicKeyPattern } from '../../package/published/keys.js';
import { lineSchema, listSchema, packageProperties } from '../../package/settings/schema.js';
import { imageSchema } from '../../platforms/linux/formats/oci/settings.js';
import { windowsSchema } from '../../platforms/windows/service/settings.js';

const buildProperties: Record<string, object> = {
  configureArgs: {
    description: "Arguments for OTP's configure",
    type: 'array',
    items: lineSchema('A flag, or VAR=VALUE'),
  },
  glibc: {
    description: 'The newest glibc that a release for a glibc target may need',
    type: 'string',
    pattern: '^2\\.\\d{1,3}$',
    $comment: 'a version such as "2.31"',
  },
  pins: {
    description: "Debian's versions of the libraries that go into a package, in place of the newest",
    type: 'object',
    additionalProperties: {
      type: 'string',
      pattern: '^\\d[A-Za-z0-9.+:~-]{0,99}$',
      $comment: 'the version of a Debian package, such as "3.0.17-1~deb12u2"',
    },
  },
  static: { description: 'Link the programs of a musl target statically', type: 'boolean' },
};

const { out: _out, ...ownPackageProperties } = packageProperties;

const entrySchema: object = {
  ...lineSchema('A short name or a triplet; or a target or a conf with settings of its own'),
  type: ['string', 'object'],
  additionalProperties: false,
  properties: {
    target: lineSchema('A short name or a triplet'),
    xcompConf: lineSchema('A conf file'),
    ...buildProperties,
    ...ownPackageProperties,
  },
};

const runtimesSchema: object = {
  description: 'Published runtimes, which ship takes in place of building',
  type: 'object',
  additionalProperties: false,
  required: ['url', 'key'],
  properties: {
    url: lineSchema('The URL or folder that holds their index'),
    key: {
      description: 'The public key that signs it',
      type: 'string',
      pattern: publicKeyPattern,
      $comment: 'the word that `runtime keygen` prints, which starts with ed25519:',
    },
  },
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
    otp: lineSchema('The OTP source, as --otp takes it'),
    elixir: lineSchema("Elixir's version, in place of the pinned or the newest one"),
    rebar3: lineSchema('The same for rebar3'),
    gleam: lineSchema('The same for Gleam'),
    targets: { ...listSchema('What ship builds', ''), items: entrySchema },
    xcompConf: lineSchema('A conf file, in place of targets'),
    runtimes: runtimesSchema,
    ...buildProperties,
    ...packageProperties,
    app: appSchema,
    image: imageSchema,
    windows: windowsSchema,
  },
};
