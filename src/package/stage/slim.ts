import { readFileSync, writeFileSync } from 'node:fs';
import { inflateBeam, withoutDebugChunks } from '../../readers/beam.js';
import { onDisk } from '../../system/files/names.js';
import { walkLazily } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

export function dropDebugChunks(folder: string): void {
  for (const { path, kind } of walkLazily(folder)) {
    if (kind !== 'file' || !/^lib\/[^/]+\/ebin\/[^/]+\.beam$/.test(path)) continue;
    const bytes = readFileSync(onDisk(folder, path));
    let slim: Buffer;
    try {
      slim = withoutDebugChunks(inflateBeam(bytes));
    } catch {
      throw new InputError(`${path} is damaged, or is not a BEAM file`, { hint: 'build or copy the release again' });
    }
    writeFileSync(onDisk(folder, path), slim);
  }
}
