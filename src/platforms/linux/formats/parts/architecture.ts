import type { Payload } from '../../../../package/format/payload.js';
import { givenArchitecture } from '../../../../package/settings/architecture.js';
import { InputError } from '../../../../system/report/errors.js';
import type { SystemFormat } from './types.js';

/** What a format calls the payload's CPU. */
export function architectureOf(
  { architecture, target, label }: Payload,
  format: SystemFormat | 'ipk-yocto' | 'oci',
): string {
  const name =
    givenArchitecture(architecture, format) ?? target?.architectures[format === 'ipk-yocto' ? 'ipk' : format];
  if (name !== undefined) return name;
  throw new InputError(`${label} is not a built-in target, so its architecture name in ${format} is not known`, {
    hint: `give it with --architecture ${format}=NAME; the target's own package manager can print it`,
  });
}
