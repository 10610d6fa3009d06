import { readFileSync } from 'node:fs';
import { assetPath } from '../../system/files/assets.js';

/** A file of `templates/service` with each `@NAME@` filled in. The caller has quoted the values for that file. */
export function fillTemplate(name: string, values: Record<string, string>): string {
  return readFileSync(assetPath('templates', 'service', name), 'utf8').replace(/@([A-Z_]+)@/g, (_all, key: string) => {
    const value = values[key];
    if (value === undefined) throw new Error(`${name} needs a value for ${key}`);
    return value;
  });
}
