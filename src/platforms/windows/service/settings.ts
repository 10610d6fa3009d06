import type { ProjectFile } from '../../../package/format/project.js';
import { serviceSchema, type WindowsService } from './erlsrv.js';

/** How osslsigncode signs an installer and its uninstaller. */
export interface Signing {
  /** A PKCS#12 file; or, with `key`, a PEM file. */
  certificate: string;
  key?: string;
  /** The environment variable that holds the password. */
  passwordVariable?: string;
  /** An RFC 3161 time-stamping service. */
  timestampUrl?: string;
}

/** The project file's `windows`. */
export interface WindowsSettings {
  services?: WindowsService[];
  sign?: Signing;
}

const text = (description: string): object => ({ type: 'string', minLength: 1, description });

export const windowsSchema: object = {
  type: 'object',
  description: 'The Windows installer',
  additionalProperties: false,
  properties: {
    services: { type: 'array', maxItems: 100, items: serviceSchema, description: 'Registered with erlsrv' },
    sign: {
      type: 'object',
      description: 'Sign the installer with osslsigncode',
      additionalProperties: false,
      required: ['certificate'],
      properties: {
        certificate: text('A PKCS#12 file; or, with key, a PEM file'),
        key: text('The private key, as a PEM file'),
        passwordVariable: text('The environment variable that holds the password'),
        timestampUrl: { ...text('An RFC 3161 time-stamping service'), pattern: '^https?://' },
      },
    },
  },
};

export interface WindowsProject extends ProjectFile {
  windows?: WindowsSettings;
}
