import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { plainArchiverEnvironment } from '../../../../package/format/archive.js';
import { run } from '../../../../system/exec/process.js';
import type { Context } from '../../../../system/report/context.js';
import { note } from '../../../../system/report/context.js';
import type { Descriptor } from './layout.js';
import { addJsonBlob, mediaType, packLayout } from './layout.js';

interface Entry extends Descriptor {
  platform: object;
  annotations: object;
}

/** Puts the images of several targets under one name, from which an engine takes its own CPU's. */
export async function combineImages(images: string[], file: string, epoch: number, context: Context): Promise<boolean> {
  const layout = join(dirname(file), 'layout');
  mkdirSync(layout);
  const entries: Entry[] = [];
  for (const image of images) {
    await run('tar', ['--force-local', '-xf', image, 'index.json', 'blobs'], {
      cwd: layout,
      env: plainArchiverEnvironment,
    });
    entries.push(...JSON.parse(readFileSync(join(layout, 'index.json'), 'utf8')).manifests);
    rmSync(join(layout, 'index.json'));
  }
  if (new Set(entries.map(({ platform }) => JSON.stringify(platform))).size < entries.length) {
    note(context, 'warning: two of the images are for the same CPU, so they get no common index');
    return false;
  }
  const kind = 'index.v1+json';
  const manifests = entries.map(({ annotations: _names, ...entry }) => entry);
  const index = addJsonBlob(layout, kind, { schemaVersion: 2, mediaType: mediaType(kind), manifests });
  await packLayout(layout, { ...index, annotations: entries[0]?.annotations }, [], file, epoch);
  return true;
}
