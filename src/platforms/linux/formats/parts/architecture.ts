import type { Payload } from '../../../../package/format/payload.js';
import { givenArchitecture } from '../../../../package/settings/architecture.js';
import { readRelease } from '../../../../release/layout/read.js';
import type { Context } from '../../../../system/report/context.js';
import { note } from '../../../../system/report/context.js';
import { InputError } from '../../../../system/report/errors.js';
import { cpuForElf } from '../../../../target/cpus.js';
import { muslTargetFor } from '../../../../target/find.js';
import { systems } from './systems.js';
import type { SystemFormat } from './types.js';

/** What a format calls the payload's CPU. */
export function architectureOf({ architecture, target, label }: Payload, format: SystemFormat | 'oci'): string {
  const own = target && (format === 'oci' ? target.architectures.oci : systems[format].architecture(target));
  const name = givenArchitecture(architecture, format) ?? own;
  if (name !== undefined) return name;
  throw new InputError(`${label} is not a built-in target, so its architecture name in ${format} is not known`, {
    hint: `give it with --architecture ${format}=NAME; the target's own package manager can print it`,
  });
}

/** Says so if a package for a system with musl could not start there. */
export function warnOfGlibc({ folder }: Payload, format: SystemFormat, context: Context): void {
  const [{ elf }, system] = [readRelease(folder), systems[format].withMusl];
  if (!system || !elf?.needed.includes('libc.so.6')) return;
  const twin = muslTargetFor(cpuForElf(elf)?.cpu);
  const remedy = twin ? `use --target ${twin.name}` : 'use a conf with its own toolchain';
  note(context, `warning: this ${format} package needs glibc, and stock ${system} has musl; ${remedy}`);
}
