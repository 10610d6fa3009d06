import { existsSync } from 'node:fs';
import { onDisk } from '../../system/files/names.js';
import type { Payload } from '../format/payload.js';

/** Tells which paths of a staged folder came from the runtime. The rest are the project's, and stay as its tool made them. */
export function fromRuntime({ bundle }: Payload): (path: string) => boolean {
  return (path: string): boolean =>
    bundle === undefined ||
    /^(erts-[^/]+(\/bin(\/.*)?)?|bin\/[^/]+\.boot)$/s.test(path) ||
    (/^(lib|erts-[^/]+)\//.test(path) && existsSync(onDisk(bundle.runtime.root, path)));
}
