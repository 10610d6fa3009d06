import type { Payload } from '../../../../package/format/payload.js';
import { readRelease } from '../../../../release/layout/read.js';
import { dependsOf } from './depends.js';
import { systems } from './systems.js';
import type { SystemFormat, SystemParts } from './types.js';

export function hasSsl({ folder }: Payload): boolean {
  return readRelease(folder).applications.some(({ name }) => name === 'ssl');
}

/** The packages that a release needs, for its libraries and beside them. */
export function neededParts(payload: Payload, format: SystemFormat): SystemParts {
  const { distribution, certificates, scriptTools } = systems[format];
  const { depends = [], recommends } = hasSsl(payload) ? certificates : {};
  return {
    depends: [...dependsOf(payload, distribution), ...depends, ...(payload.bundle ? scriptTools : [])],
    recommends,
  };
}
