import type { Payload } from '../../../../package/format/payload.js';
import type { ProjectFile } from '../../../../package/format/project.js';
import { lineSchema } from '../../../../package/settings/schema.js';

export interface Healthcheck {
  /** A program and its arguments, or a line for the shell. */
  command: string | string[];
  /** These three are in seconds. */
  interval?: number;
  timeout?: number;
  startPeriod?: number;
  retries?: number;
}

export interface ImageSettings {
  baseImage?: string;
  labels?: Record<string, string>;
  ports?: (number | string)[];
  volumes?: string[];
  env?: Record<string, string>;
  user?: string;
  healthcheck?: Healthcheck;
}

export interface ImageProject extends ProjectFile {
  image?: ImageSettings;
}

export function imageSettings({ project }: Payload): ImageSettings {
  return (project as ImageProject).image ?? {};
}

function texts(description: string, name: string): object {
  const value = { type: 'string', maxLength: 16384, pattern: '^[^\\u0000]*$', $comment: 'text with no NUL' };
  return { description, type: 'object', patternProperties: { [name]: value }, additionalProperties: false };
}

function seconds(description: string): object {
  return { description, type: 'integer', minimum: 1, maximum: 86_400 };
}

const port: string = '([1-9]\\d{0,3}|[1-5]\\d{4}|6[0-4]\\d{3}|65[0-4]\\d\\d|655[0-2]\\d|6553[0-5])';
const account: string = '([A-Za-z_][\\w.-]{0,31}|0|[1-9]\\d{0,8})';

/** The project file's `image`. */
export const imageSchema: object = {
  description: 'Settings of the OCI image',
  type: 'object',
  additionalProperties: false,
  properties: {
    baseImage: lineSchema('The image to build on, as REGISTRY/NAME:TAG or REGISTRY/NAME@DIGEST'),
    labels: texts('Labels beside the standard ones; an empty value removes one', '^[!-~]+$'),
    ports: {
      description: 'The ports that it listens on',
      type: 'array',
      items: {
        description: 'A port from 1 to 65535',
        type: ['integer', 'string'],
        minimum: 1,
        maximum: 65535,
        pattern: `^${port}(/(tcp|udp|sctp))?$`,
        $comment: 'a port such as 4000 or "3478/udp"',
      },
    },
    volumes: {
      description: 'Folders that engines keep outside the image, and that its user can write',
      type: 'array',
      items: {
        type: 'string',
        maxLength: 1000,
        pattern: '^(?!/(proc|sys|dev)(/|$))(/(?!\\.\\.?(/|$))(?!\\.wh\\.)[^/\\u0000-\\u001f]{1,200})+$',
        $comment: 'an absolute path such as "/data", with no / at its end, outside /proc, /sys and /dev',
      },
    },
    env: texts('Variables, which anyone who can pull the image can read', '^[A-Za-z_][A-Za-z0-9_]*$'),
    user: {
      description: 'The account that it runs as, as USER or USER:GROUP; 65532 by default',
      type: 'string',
      pattern: `^${account}(:${account})?$`,
      $comment: 'numbers such as "1000:1000", or names that the base image has',
    },
    healthcheck: {
      description: 'How Docker tells whether a container is healthy',
      type: 'object',
      additionalProperties: false,
      required: ['command'],
      properties: {
        command: {
          ...lineSchema('A program and its arguments, or a line for the shell'),
          type: ['string', 'array'],
          minItems: 1,
          items: { type: 'string' },
        },
        interval: seconds('Seconds between checks'),
        timeout: seconds('Seconds that a check may take'),
        startPeriod: seconds('Seconds after the start in which failures do not count'),
        retries: {
          description: 'Failures in a row that make it unhealthy',
          type: 'integer',
          minimum: 1,
          maximum: 1000,
        },
      },
    },
  },
};
