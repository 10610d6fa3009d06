// An OCI image layout: a folder of blobs that are named by their digests, and an index of them.

import { mkdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { writeArchive } from '../../../../package/format/archive.js';
import { settle } from '../../../../package/format/root.js';
import { writeAtomically } from '../../../../system/files/atomic.js';
import { digestOf, digestOfFile } from '../../../../system/files/digest.js';
import { listFolder } from '../../../../system/files/walk.js';

export interface Platform {
  os: string;
  architecture: string;
  variant?: string;
}

export interface Descriptor {
  mediaType: string;
  digest: string;
  size: number;
  platform?: Platform;
  annotations?: Record<string, string>;
}

export interface Manifest {
  config: Descriptor;
  layers: Descriptor[];
  annotations?: Record<string, string>;
}

/** How an engine runs an image. */
export interface RunConfig {
  User?: string;
  Entrypoint?: string[];
  Env?: string[];
  WorkingDir?: string;
  Labels?: Record<string, string>;
  ExposedPorts?: Record<string, object>;
  Volumes?: Record<string, object>;
  Healthcheck?: object;
}

export interface ImageConfig extends Platform {
  config?: RunConfig;
  rootfs: { type: 'layers'; diff_ids: string[] };
  history?: object[];
}

export interface Image {
  descriptor: Descriptor;
  manifest: Manifest;
  config: ImageConfig;
}

/** The annotation that gives an entry of a layout's index its tag. */
export const tagAnnotation: string = 'org.opencontainers.image.ref.name';

/** The annotation that gives it its whole name in an engine. */
export const nameAnnotation: string = 'io.containerd.image.name';

export function mediaType(kind: string): string {
  return `application/vnd.oci.image.${kind}`;
}

export function platformName({ os, architecture, variant }: Platform): string {
  return [os, architecture, variant].filter(Boolean).join('/');
}

export function blobPath({ digest }: Descriptor): string {
  return `blobs/${digest.replace(':', '/')}`;
}

export function addBlob(layout: string, type: string, text: string): Descriptor {
  const descriptor = { mediaType: type, digest: `sha256:${digestOf(text)}`, size: Buffer.byteLength(text) };
  writeAtomically(join(layout, blobPath(descriptor)), text, 0o644);
  return descriptor;
}

/** Moves a file of any size into the layout. */
export function moveBlob(layout: string, type: string, file: string): Descriptor {
  const descriptor = { mediaType: type, digest: `sha256:${digestOfFile(file)}`, size: statSync(file).size };
  mkdirSync(join(layout, 'blobs/sha256'), { recursive: true });
  renameSync(file, join(layout, blobPath(descriptor)));
  return descriptor;
}

export function addDocument(layout: string, kind: 'manifest' | 'index', fields: object): Descriptor {
  const type = mediaType(`${kind}.v1+json`);
  return addBlob(layout, type, JSON.stringify({ schemaVersion: 2, mediaType: type, ...fields }));
}

export function writeIndex(layout: string, manifests: Descriptor[]): void {
  writeAtomically(join(layout, 'oci-layout'), JSON.stringify({ imageLayoutVersion: '1.0.0' }), 0o644);
  writeAtomically(join(layout, 'index.json'), JSON.stringify({ schemaVersion: 2, manifests }), 0o644);
}

/** The image of a layout that has only one. */
export function readImage(layout: string): Image {
  const read = <T>(path: string): T => JSON.parse(readFileSync(join(layout, path), 'utf8'));
  const [descriptor] = read<{ manifests: [Descriptor] }>('index.json').manifests;
  const manifest = read<Manifest>(blobPath(descriptor));
  return { descriptor, manifest, config: read(blobPath(manifest.config)) };
}

/** Adds the blobs of one image's archive to a layout, whose index then names that image. */
export async function unpackArchive(file: string, layout: string): Promise<Image> {
  mkdirSync(layout, { recursive: true });
  await extract({ file, cwd: layout, strict: true, preserveOwner: false });
  return readImage(layout);
}

/** Packs a layout as `file`. Without containerd's store, `docker load` ignores the index and loads `named`. */
export async function packLayout(
  layout: string,
  top: Descriptor,
  named: [name: string, Manifest][],
  file: string,
  epoch: number,
): Promise<void> {
  const forDocker = named.map(([name, { config, layers }]) => ({
    Config: blobPath(config),
    RepoTags: [name],
    Layers: layers.map(blobPath),
  }));
  writeIndex(layout, [top]);
  writeAtomically(join(layout, 'manifest.json'), JSON.stringify(forDocker), 0o644);
  settle(layout, epoch);
  const members = listFolder(layout).map(({ name }) => name);
  await writeArchive(file, { folder: layout, members: members.reverse(), epoch });
}
