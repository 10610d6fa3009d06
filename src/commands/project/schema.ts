import { appSchema } from '../../app/config/schema.js';
import { lineSchema, listSchema, packageProperties } from '../../package/settings/schema.js';
import { windowsSchema } from '../../platforms/windows/service/settings.js';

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
    targets: listSchema('The targets that ship builds', 'A short name or a triplet'),
    xcompConf: lineSchema('A conf file, in place of targets'),
    configureArgs: {
      description: "Arguments for OTP's configure",
      type: 'array',
      items: lineSchema('A flag, or VAR=VALUE'),
    },
    ...packageProperties,
    app: appSchema,
    windows: windowsSchema,
  },
};
