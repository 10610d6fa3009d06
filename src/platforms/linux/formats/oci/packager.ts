import { chmodSync, existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { archiveTools, plainArchiverEnvironment, writeArchive } from '../../../../package/format/archive.js';
import { requireNames } from '../../../../package/format/names.js';
import type { Packager } from '../../../../package/format/packager.js';
import { fileStem } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { run } from '../../../../system/exec/process.js';
import { digestOfFile } from '../../../../system/files/digest.js';
import type { Context } from '../../../../system/report/context.js';
import { architectureOf } from '../parts/architecture.js';
import type { ImageStart } from '../parts/types.js';
import { homeOf, imageAccount } from './account.js';
import { combineImages } from './combine.js';
import type { Descriptor } from './layout.js';
import { addJson, addJsonBlob, blobPath, mediaType, packLayout } from './layout.js';
import { layOutBase, layOutPrefix } from './root.js';
import { carrySupplies } from './supplies.js';
import { verifyImage } from './verify.js';

const account: string = `${imageAccount.name}:${imageAccount.id}`;

/** Adds the account's home to the archive of `root`, unless it is a folder that every system has. */
async function appendHome(tar: string, root: string, home: string): Promise<void> {
  if (existsSync(join(root, home))) return;
  mkdirSync(join(root, home));
  chmodSync(join(root, home), 0o770);
  await writeArchive(tar, {
    folder: root,
    members: [`.${home}`],
    epoch: 0,
    owner: account,
    group: account,
    append: true,
  });
}

/** An image names its layer twice: compressed in the manifest, and uncompressed (the diff id) in the configuration. */
async function addLayer(
  layout: string,
  root: string,
  epoch: number,
  { home, group }: { home?: string; group?: string } = {},
): Promise<{ layer: Descriptor; diffId: string }> {
  const tar = `${root}.tar`;
  await writeArchive(tar, { folder: root, members: ['.'], epoch, group });
  if (home) await appendHome(tar, root, home);
  const diffId = `sha256:${digestOfFile(tar)}`;
  await run('gzip', ['-n', tar], { env: plainArchiverEnvironment });
  const gzip = `${tar}.gz`;
  const digest = `sha256:${digestOfFile(gzip)}`;
  const layer = { mediaType: mediaType('layer.v1.tar+gzip'), digest, size: statSync(gzip).size };
  mkdirSync(join(layout, 'blobs/sha256'), { recursive: true });
  renameSync(gzip, join(layout, blobPath(layer)));
  return { layer, diffId };
}

function runtimeConfig(payload: Payload, { entrypoint, env }: ImageStart): object {
  const { name, version, summary, license, maintainer, homepage } = payload.metadata;
  const labels = { title: name, version, description: summary, licenses: license, authors: maintainer, url: homepage };
  return {
    // Kubernetes can tell that a user is not root only by its number.
    User: `${imageAccount.id}:${imageAccount.id}`,
    Entrypoint: entrypoint,
    Env: Object.entries(env).map(([key, value]) => `${key}=${value}`),
    WorkingDir: homeOf(payload),
    Labels: Object.fromEntries(
      Object.entries(labels).map(([key, value]) => [`org.opencontainers.image.${key}`, value]),
    ),
  };
}

async function writeImage(payload: Payload, file: string, context: Context): Promise<void> {
  const { metadata, epoch, target } = payload;
  const [base = '', runtime = '', application = '', layout = ''] = ['base', 'runtime', 'application', 'layout'].map(
    (name) => join(dirname(file), name),
  );
  requireNames(payload.folder, 'oci', { refused: /(^|\/)\.wh\./, reason: 'in a layer such a name deletes a file' });
  const start = await layOutBase(payload, base, context);
  layOutPrefix(payload, runtime, application);
  // Without a date of their own, the lower layers are the same from one version of an application to the next.
  const added = [
    await addLayer(layout, base, 0, { home: homeOf(payload) }),
    await addLayer(layout, runtime, payload.bundle ? 0 : epoch),
    ...(payload.bundle ? [await addLayer(layout, application, epoch, { group: account })] : []),
  ];
  const layers = added.map(({ layer }) => layer);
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
    rootfs: { type: 'layers', diff_ids: added.map(({ diffId }) => diffId) },
    history: layers.map(() => ({ created, created_by: 'otp-cross' })),
  });
  const kind = 'manifest.v1+json';
  const manifest = addJsonBlob(layout, kind, { schemaVersion: 2, mediaType: mediaType(kind), config, layers });
  // An image's name and tag allow less than a package's do.
  const repository = metadata.name.replace(/[^a-z0-9]{2,}|\+/g, '-').replace(/[^a-z0-9]$/, '');
  const tag = metadata.version.replace(/[+~]/g, '-');
  const annotations = {
    'org.opencontainers.image.ref.name': tag,
    'io.containerd.image.name': `localhost/${repository}:${tag}`,
  };

  // `docker load` reads this instead of the index.
  addJson(layout, 'manifest.json', [
    { Config: blobPath(config), RepoTags: [`localhost/${repository}:${tag}`], Layers: layers.map(blobPath) },
  ]);
  await packLayout(layout, { ...manifest, platform, annotations }, ['manifest.json'], file, epoch);
}

export const ociPackager: Packager = {
  takes: 'unix',
  tools: archiveTools,
  fileName: (payload: Payload): string => `${fileStem(payload)}.oci.tar`,
  write: writeImage,
  verify: verifyImage,
  carry: carrySupplies,
  combine: combineImages,
};
