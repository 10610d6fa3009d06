import { constants, cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { requireNames } from '../../../../package/format/names.js';
import { fileStem, type Packager } from '../../../../package/format/packager.js';
import type { Metadata, Payload } from '../../../../package/format/payload.js';
import type { Context } from '../../../../system/report/context.js';
import { architectureOf } from '../parts/architecture.js';
import { grantAccess } from './access.js';
import { imageAccount } from './account.js';
import { type Base, fetchBase } from './base.js';
import { combineImages } from './combine.js';
import { runConfig } from './config.js';
import { labelsOf, standardPrefix } from './labels.js';
import { type Layer, layOutPrefix, type PackedLayer, packLayer } from './layers.js';
import type { Manifest, Platform } from './layout.js';
import { addBlob, addDocument, blobPath, mediaType, nameAnnotation, packLayout, tagAnnotation } from './layout.js';
import { layOutSystem } from './root.js';
import { imageSettings } from './settings.js';
import { carrySupplies } from './supplies.js';
import { verifyImage } from './verify.js';

function copyLayers({ manifest, config, layout: from }: Base, layout: string): PackedLayer[] {
  return manifest.layers.map((descriptor, index) => {
    const path = blobPath(descriptor);
    cpSync(join(from, path), join(layout, path), { mode: constants.COPYFILE_FICLONE });
    return { descriptor, diffId: config.rootfs.diff_ids[index] ?? '' };
  });
}

/** What an engine calls the image once it is loaded. A name and a tag allow less than a package's do. */
function localName({ name, version }: Metadata): { name: string; tag: string } {
  const tag = version.replace(/[+~]/g, '-');
  return { name: `localhost/${name.replace(/[^a-z0-9]{2,}|\+/g, '-').replace(/[^a-z0-9]$/, '')}:${tag}`, tag };
}

async function writeImage(payload: Payload, file: string, context: Context): Promise<void> {
  const { metadata, epoch, target } = payload;
  const [work, layout] = [dirname(file), join(dirname(file), 'layout')];
  requireNames(payload.folder, 'oci', { refused: /(^|\/)\.wh\./, reason: 'in a layer such a name deletes a file' });
  const architecture = architectureOf(payload, 'oci');
  const platform: Platform = { os: 'linux', architecture, variant: target?.architectures.ociVariant };
  const { baseImage } = imageSettings(payload);
  const base = baseImage ? await fetchBase(baseImage, platform, join(work, 'base'), context) : undefined;
  const account = imageAccount(payload, base);
  const system: Layer = { name: 'system', root: join(work, 'system'), epoch: 0 };
  const scripting = await layOutSystem(payload, system.root, account, base, context);
  const own = [system, ...layOutPrefix(payload, work)];
  const granted = grantAccess(payload, account, system.root, (own.at(-1) as Layer).root);

  const inherited = base ? copyLayers(base, layout) : [];
  const layers = [...inherited];
  for (const layer of own) layers.push(await packLayer(layer, account, granted, base, layout, context));
  const created = new Date(epoch * 1000).toISOString().replace('.000', '');
  const labels = await labelsOf(payload, created, base);
  const config = {
    created,
    ...platform,
    config: { ...runConfig(payload, account, scripting, base?.config.config), Labels: labels },
    rootfs: { type: 'layers', diff_ids: layers.map(({ diffId }) => diffId) },
    history: [
      ...(base?.config.history ?? inherited.map(() => ({ created }))),
      ...own.map(({ name }) => ({ created, created_by: 'otp-cross', comment: name })),
    ],
  };
  const manifest: Manifest = {
    config: addBlob(layout, mediaType('config.v1+json'), JSON.stringify(config)),
    layers: layers.map(({ descriptor }) => descriptor),
    // Registries show these, and not the labels.
    annotations: Object.fromEntries(Object.entries(labels).filter(([key]) => key.startsWith(standardPrefix))),
  };
  const { name, tag } = localName(metadata);
  const annotations = { [tagAnnotation]: tag, [nameAnnotation]: name };
  const top = { ...addDocument(layout, 'manifest', manifest), platform, annotations };
  await packLayout(layout, top, [[name, manifest]], file, epoch);
}

export const ociPackager: Packager = {
  takes: 'unix',
  tools: [],
  fileName: (payload: Payload): string => `${fileStem(payload)}.oci.tar`,
  write: writeImage,
  verify: verifyImage,
  carry: carrySupplies,
  combine: combineImages,
};
