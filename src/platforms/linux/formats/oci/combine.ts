import { dirname, join } from 'node:path';
import { type Context, note } from '../../../../system/report/context.js';
import type { Descriptor, Image, Manifest } from './layout.js';
import { addDocument, nameAnnotation, packLayout, platformName, unpackArchive } from './layout.js';

export async function gatherImages(files: string[], layout: string): Promise<Image[]> {
  const images: Image[] = [];
  for (const file of files) images.push(await unpackArchive(file, layout));
  return images;
}

/** An engine could not choose between two images for one platform. */
export function sharePlatform(images: Image[]): boolean {
  return new Set(images.map(({ config }) => platformName(config))).size < images.length;
}

/** Puts images under one name, from which an engine takes its own CPU's. It gets the annotations that they all have. */
export function addImageIndex(layout: string, images: Image[]): Descriptor {
  const manifests = images.map(({ descriptor: { annotations: _names, ...entry } }) => entry);
  const shared = Object.entries(images[0]?.manifest.annotations ?? {}).filter(([key, value]) =>
    images.every(({ manifest }) => manifest.annotations?.[key] === value),
  );
  return addDocument(layout, 'index', { manifests, annotations: Object.fromEntries(shared) });
}

export async function combineImages(files: string[], file: string, epoch: number, context: Context): Promise<boolean> {
  const layout = join(dirname(file), 'layout');
  const images = await gatherImages(files, layout);
  if (sharePlatform(images)) {
    note(context, 'warning: two of the images are for the same CPU, so they get no common index');
    return false;
  }
  // Docker's classic store has one platform for each tag.
  const named = images.map(({ descriptor, manifest, config }): [string, Manifest] => [
    `${descriptor.annotations?.[nameAnnotation]}-${config.architecture}${config.variant ?? ''}`,
    manifest,
  ]);
  const top = { ...addImageIndex(layout, images), annotations: images[0]?.descriptor.annotations };
  await packLayout(layout, top, named, file, epoch);
  return true;
}
