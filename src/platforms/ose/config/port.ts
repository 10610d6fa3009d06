import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '../../../otp/tree.js';
import { InputError } from '../../../system/report/errors.js';
import type { Generation } from '../config/settings.js';

/** R12B has Delta's build files but not its emulator, so both are asked for. */
const ports: Record<Generation, { name: string; versions: string; paths: string[] }> = {
  delta: {
    name: 'OSE Delta',
    versions: 'R9B to R11B-5',
    paths: ['erts/autoconf/configure.ose', 'erts/emulator/sys/ose'],
  },
  5: { name: 'OSE 5', versions: '17.0 to 18.x', paths: ['make/ose_lm.mk.in', 'erts/emulator/sys/ose'] },
};

export function requirePort(tree: Tree, generation: Generation): void {
  const { name, paths } = ports[generation];
  const lacking = paths.filter((path) => !existsSync(join(tree.root, path)));
  if (lacking.length === 0) return;
  const known = [ports.delta, ports[5]].map((port) => `${port.name} is in OTP ${port.versions}`);
  throw new InputError(`OTP ${tree.version} in ${tree.root} has no ${name} port: it lacks ${lacking.join(' and ')}`, {
    hint: `use a tree that has it: ${known.join(', and ')}`,
  });
}
