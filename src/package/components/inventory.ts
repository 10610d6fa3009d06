import { join } from 'node:path';
import { readRelease } from '../../release/layout/read.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Payload } from '../format/payload.js';

/** One thing in a package, as `audit` needs to know it. */
export interface Component {
  name: string;
  version?: string;
  /**
   * `otp` is an application of OTP's, or code that OTP vendors. `own` is the project's. `unknown` is an application
   * whose origin no tool has told us.
   */
  origin: 'otp' | 'own' | 'third-party' | 'unknown';
  purl?: string;
}

/** What a manifest has too. It is in each package, so that one can be audited by itself. */
export interface Inventory {
  otpVersion: string;
  components: Component[];
}

export const inventoryFile: string = 'releases/components.json';

/** `isOtps` tells which folders of the payload came from the runtime. */
export function inventoryOf(
  { folder, otpVersion, libraries, bundle }: Payload,
  isOtps: (path: string) => boolean,
): Inventory {
  const { applications, ertsVersion } = readRelease(folder);
  const rest = applications
    .filter(({ name }) => name !== 'erts' && !libraries.some((library) => library.applications?.includes(name)))
    .map(({ name, version, folder: path }): Component => {
      const isOwn = bundle?.dependencies !== undefined || name === bundle?.source.name;
      return { name, version, origin: isOtps(path) ? 'otp' : isOwn ? 'own' : 'unknown' };
    });
  const untraced = bundle?.dependencies?.filter(({ origin }) => origin.kind === 'unknown') ?? [];
  const described = libraries.map(({ name, version, purl, vendored }): Component => {
    if (vendored) return { name, version, origin: 'otp' };
    const isUntraced = untraced.some(({ application }) => application === name);
    return { name, version, origin: isUntraced ? 'unknown' : 'third-party', purl };
  });
  const distinct = [...new Map(described.map((each) => [JSON.stringify(each), each])).values()];
  return { otpVersion, components: [{ name: 'erts', version: ertsVersion, origin: 'otp' }, ...rest, ...distinct] };
}

export function addInventory(folder: string, inventory: Inventory): void {
  writeAtomically(join(folder, inventoryFile), `${JSON.stringify({ format: 1, ...inventory }, null, 2)}\n`, 0o644);
}
