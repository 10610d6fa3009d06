import { line, variables } from './fields.js';

/** The project file's `app.build`. */
export interface BuildSettings {
  /** Shell commands that run in the project's folder before its release is made. */
  commands?: string[];
  env?: Record<string, string>;
}

export const buildSchema: object = {
  description: "What comes before the project's release",
  type: 'object',
  additionalProperties: false,
  properties: {
    commands: {
      description: "Shell commands that run in the project's folder before its release is made",
      type: 'array',
      maxItems: 50,
      items: line('A shell command'),
    },
    env: variables("Environment variables for the project's build alone"),
  },
};
