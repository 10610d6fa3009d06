import { writeArchive } from '../../../../package/format/archive.js';
import { addFiles, settle } from '../../../../package/format/root.js';
import { digestOf } from '../../../../system/files/digest.js';

export interface Descriptor {
  mediaType: string;
  digest: string;
  size: number;
}

export function mediaType(kind: string): string {
  return `application/vnd.oci.image.${kind}`;
}

export function blobPath({ digest }: Descriptor): string {
  return `blobs/${digest.replace(':', '/')}`;
}

export function addJson(layout: string, path: string, value: object): void {
  addFiles(layout, [{ path, content: JSON.stringify(value), mode: 0o644 }]);
}

export function addJsonBlob(layout: string, kind: string, value: object): Descriptor {
  const text = JSON.stringify(value);
  const descriptor = { mediaType: mediaType(kind), digest: `sha256:${digestOf(text)}`, size: Buffer.byteLength(text) };
  addJson(layout, blobPath(descriptor), value);
  return descriptor;
}

/** Writes the layout's top files, which name `manifest`, and packs it all. */
export async function packLayout(
  layout: string,
  manifest: object,
  more: string[],
  file: string,
  epoch: number,
): Promise<void> {
  addJson(layout, 'oci-layout', { imageLayoutVersion: '1.0.0' });
  addJson(layout, 'index.json', { schemaVersion: 2, manifests: [manifest] });
  settle(layout, epoch);
  await writeArchive(file, { folder: layout, members: ['oci-layout', 'index.json', ...more, 'blobs'], epoch });
}
