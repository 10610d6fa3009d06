import type { Payload } from '../../../../package/format/payload.js';
import { InputError } from '../../../../system/report/errors.js';
import type { SystemFormat } from './types.js';

/** What a format calls the payload's CPU. */
export function architectureOf({ architecture, target, label }: Payload, format: SystemFormat | 'oci'): string {
  const name = architecture ?? target?.architectures[format];
  if (name !== undefined) return name;
  throw new InputError(`${label} is not a built-in target, so its architecture name in ${format} is not known`, {
    hint: "give it with --architecture; the target's own package manager can print it",
  });
}
