import { mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { archiveTools, plainArchiverEnvironment, writeArchive } from '../../../../package/format/archive.js';
import type { Packager } from '../../../../package/format/packager.js';
import { fileStem } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, settle } from '../../../../package/format/root.js';
import { run } from '../../../../system/exec/process.js';
import { digestOf, digestOfFile } from '../../../../system/files/digest.js';
import { architectureOf } from '../parts/architecture.js';
import type { ImageStart } from '../parts/types.js';
import { layOutImage } from './root.js';

interface Descriptor {
  mediaType: string;
  digest: string;
  size: number;
}

function mediaType(kind: string): string {
  return `application/vnd.oci.image.${kind}`;
}

function blobPath({ digest }: Descriptor): string {
  return `blobs/${digest.replace(':', '/')}`;
}

function addJson(layout: string, path: string, value: object): void {
  addFiles(layout, [{ path, content: JSON.stringify(value), mode: 0o644 }]);
}

function addJsonBlob(layout: string, kind: string, value: object): Descriptor {
  const text = JSON.stringify(value);
  const descriptor = { mediaType: mediaType(kind), digest: `sha256:${digestOf(text)}`, size: Buffer.byteLength(text) };
  addJson(layout, blobPath(descriptor), value);
  return descriptor;
}

/** An image names its layer twice: compressed in the manifest, and uncompressed (the diff id) in the configuration. */
async function addLayer(layout: string, root: string, epoch: number): Promise<{ layer: Descriptor; diffId: string }> {
  const tar = `${root}.tar`;
  await writeArchive(tar, { folder: root, members: ['.'], epoch });
  const diffId = `sha256:${digestOfFile(tar)}`;
  await run('gzip', ['-n', tar], { env: plainArchiverEnvironment });
  const gzip = `${tar}.gz`;
  const digest = `sha256:${digestOfFile(gzip)}`;
  const layer = { mediaType: mediaType('layer.v1.tar+gzip'), digest, size: statSync(gzip).size };
  mkdirSync(join(layout, 'blobs/sha256'), { recursive: true });
  renameSync(gzip, join(layout, blobPath(layer)));
  return { layer, diffId };
}

function runtimeConfig({ metadata }: Payload, { entrypoint, env }: ImageStart): object {
  const { name, version, summary, license, maintainer, homepage } = metadata;
  const labels = { title: name, version, description: summary, licenses: license, authors: maintainer, url: homepage };
  return {
    Entrypoint: entrypoint,
    Env: Object.entries(env).map(([key, value]) => `${key}=${value}`),
    WorkingDir: '/',
    Labels: Object.fromEntries(
      Object.entries(labels).map(([key, value]) => [`org.opencontainers.image.${key}`, value]),
    ),
  };
}

async function writeImage(payload: Payload, file: string): Promise<void> {
  const { metadata, epoch, target } = payload;
  const root = join(dirname(file), 'root');
  const layout = join(dirname(file), 'layout');
  const start = layOutImage(payload, root);
  const { layer, diffId } = await addLayer(layout, root, epoch);
  const created = new Date(epoch * 1000).toISOString().replace('.000', '');
  const platform = {
    os: 'linux',
    architecture: architectureOf(payload, 'oci'),
    variant: target?.architectures.ociVariant,
  };
  const config = addJsonBlob(layout, 'config.v1+json', {
    created,
    ...platform,
    config: runtimeConfig(payload, start),
    rootfs: { type: 'layers', diff_ids: [diffId] },
    history: [{ created, created_by: 'otp-cross' }],
  });
  const kind = 'manifest.v1+json';
  const manifest = addJsonBlob(layout, kind, { schemaVersion: 2, mediaType: mediaType(kind), config, layers: [layer] });
  // An image's name and tag allow less than a package's do.
  const repository = metadata.name.replace(/[^a-z0-9]{2,}|\+/g, '-').replace(/[^a-z0-9]$/, '');
  const tag = metadata.version.replace(/[+~]/g, '-');
  const annotations = {
    'org.opencontainers.image.ref.name': tag,
    'io.containerd.image.name': `localhost/${repository}:${tag}`,
  };
  addJson(layout, 'oci-layout', { imageLayoutVersion: '1.0.0' });
  addJson(layout, 'index.json', { schemaVersion: 2, manifests: [{ ...manifest, platform, annotations }] });
  // `docker load` reads this instead of the index.
  addJson(layout, 'manifest.json', [
    { Config: blobPath(config), RepoTags: [`localhost/${repository}:${tag}`], Layers: [blobPath(layer)] },
  ]);
  settle(layout, epoch);
  await writeArchive(file, { folder: layout, members: ['oci-layout', 'index.json', 'manifest.json', 'blobs'], epoch });
}

export const ociPackager: Packager = {
  takes: 'unix',
  tools: archiveTools,
  fileName: (payload: Payload): string => `${fileStem(payload)}.oci.tar`,
  write: writeImage,
};
