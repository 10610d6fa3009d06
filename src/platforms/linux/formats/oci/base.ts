// The user's base image: fetching it, unpacking it, and fitting our layers onto it.

import { chmodSync, existsSync, lstatSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { run } from '../../../../system/exec/process.js';
import type { Tool } from '../../../../system/exec/tools.js';
import { digestOf } from '../../../../system/files/digest.js';
import { onDisk, readLink } from '../../../../system/files/names.js';
import { statusOf } from '../../../../system/files/stamp.js';
import { walk } from '../../../../system/files/walk.js';
import { requireNetwork } from '../../../../system/network/fetching.js';
import { type Context, note } from '../../../../system/report/context.js';
import { InputError } from '../../../../system/report/errors.js';
import { execute } from '../../../../system/tasks/execute.js';
import { folderTask, valueTask } from '../../../../system/tasks/stored.js';
import type { Task } from '../../../../system/tasks/task.js';
import { blobPath, type Image, type Platform, platformName, readImage } from './layout.js';
import { type Reference, readReference } from './registry/reference.js';
import { runSkopeo, skopeoTool } from './registry/skopeo.js';

export const baseTools: Tool[] = [skopeoTool, { name: 'umoci', packages: ['umoci'] }];

export interface Base extends Image {
  /** As the project file gives it. */
  name: string;
  /** Of what that name stood for, which may be an index. */
  digest: string;
  /** In the cache. */
  layout: string;
  /** A scratch copy of its files. */
  root: string;
}

/** A tag moves, so the registry is asked in each command that may use the network. */
function digestOfTag({ registry, repository, tag = 'latest' }: Reference, { network }: Context): Task<string> {
  const name = `${repository}:${tag}`;
  return valueTask({
    title: `Look up ${name}`,
    id: `base-tag-${digestOf(name)}`,
    refresh: !network.offline,
    run: async (context) => {
      requireNetwork(name, context);
      const args = ['inspect', '--raw', '--retry-times=2', `docker://${name}`];
      return `sha256:${digestOf(await runSkopeo(args, registry, `find the base image ${name}`, context))}`;
    },
  });
}

function pull({ registry, repository }: Reference, digest: string, platform: Platform): Task<string> {
  const { os, architecture, variant } = platform;
  const what = `${repository} for ${platformName(platform)}`;
  return folderTask({
    title: `Pull ${what}`,
    id: `base-${architecture}${variant ?? ''}-${digest}`,
    fill: async (folder, context) => {
      requireNetwork(what, context);
      note(context, `Pulling ${what}`);
      const choice = [`--override-os=${os}`, `--override-arch=${architecture}`, `--override-variant=${variant ?? ''}`];
      const copy = ['copy', '--retry-times=2', '--remove-signatures', `docker://${repository}@${digest}`];
      await runSkopeo([...choice, ...copy, `oci:${folder}:base`], registry, `pull the base image ${what}`, context);
    },
    read: (folder) => {
      try {
        const { layers } = readImage(folder).manifest;
        return layers.every((layer) => statSync(join(folder, blobPath(layer))).size === layer.size)
          ? folder
          : undefined;
      } catch {
        return undefined;
      }
    },
  });
}

/** Unpacks layers of any origin, with their deletions. umoci checks their digests, and follows no link out of `root`. */
export async function unpackLayers(layout: string, tag: string, root: string): Promise<void> {
  await run('umoci', ['raw', 'unpack', '--rootless', '--image', `${layout}:${tag}`, root]);
  // Some images close their folders even to the owner, who could then not remove them.
  await run('chmod', ['-R', 'u+rwX', root]);
}

/** Gets a base image for the platform, and unpacks it as `root`. */
export async function fetchBase(name: string, platform: Platform, root: string, context: Context): Promise<Base> {
  const reference = readReference(name);
  const digest = reference.digest ?? (await execute(digestOfTag(reference, context), context));
  const layout = await execute(pull(reference, digest, platform), context);
  const image = readImage(layout);
  if (image.config.os !== platform.os || image.config.architecture !== platform.architecture) {
    throw new InputError(`the base image ${name} is for ${platformName(image.config)}, not ${platformName(platform)}`, {
      hint: "give image.baseImage an image that has each target's platform",
    });
  }
  await unpackLayers(layout, 'base', root);
  return { ...image, name, digest, layout, root };
}

/** Where an absolute path leads in an unpacked image, whose absolute links start at `root`. It need not exist. */
export function resolveIn(root: string, path: string, hops: number = 0): string {
  if (path === '/') return path;
  const here = join(resolveIn(root, dirname(path), hops), basename(path));
  const inFolder = statusOf(dirname(root + here))?.isDirectory();
  if (!inFolder || !lstatSync(onDisk(root + here), { throwIfNoEntry: false })?.isSymbolicLink()) return here;
  if (hops > 40) throw new InputError(`the base image has a loop of links at ${here}`, { hint: 'use another' });
  return resolveIn(root, resolve(dirname(here), readLink(root + here)), hops + 1);
}

/** Whether an unpacked image has something at a path. */
export function hasPath(root: string, path: string): boolean {
  return existsSync(onDisk(root + resolveIn(root, path)));
}

/**
 * Moves a layer's files to where the base's links lead, as a folder /lib would replace the base's link to /usr/lib.
 * Folders that the base has keep its modes. A file for which `yields` holds is left out if the base has one too.
 */
export function fitOnto({ root: base }: Base, layer: string, yields: (path: string) => boolean): void {
  const fitted = `${layer}-fitted`;
  mkdirSync(fitted);
  const places = new Map([['/', '/']]);
  for (const entry of walk(layer)) {
    const path = `/${entry.path}`;
    const place = join(places.get(dirname(path)) ?? '/', basename(path));
    if (entry.kind !== 'folder') {
      if (!(yields(path) && hasPath(base, place))) renameSync(onDisk(layer + path), onDisk(fitted + place));
      continue;
    }
    const real = resolveIn(base, place);
    places.set(path, real);
    mkdirSync(onDisk(fitted + real), { recursive: true });
    const model = existsSync(onDisk(base + real)) ? base + real : layer + path;
    chmodSync(onDisk(fitted + real), statSync(onDisk(model)).mode & 0o7777);
  }
  rmSync(layer, { recursive: true });
  renameSync(fitted, layer);
}
