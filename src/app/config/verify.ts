import { variables, variableValue } from './fields.js';

/** The project file's `app.verify`. */
export interface VerifySettings {
  /** `null` takes the caller's value. */
  env?: Record<string, string | null>;
  network?: 'none' | 'host';
}

export const verifySchema: object = {
  description: 'How verification starts the application',
  type: 'object',
  additionalProperties: false,
  properties: {
    env: variables("Variables that it gets besides service.env; null takes the caller's value", {
      ...variableValue,
      type: ['string', 'null'],
    }),
    network: { description: "host lets it use this machine's network; none by default", enum: ['none', 'host'] },
  },
};
