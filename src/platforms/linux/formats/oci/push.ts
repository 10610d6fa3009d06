import { readFileSync } from 'node:fs';
import { sbomOfIndex } from '../../../../package/reports/sbom.js';
import { withScratchFolder } from '../../../../system/files/atomic.js';
import { type Context, note } from '../../../../system/report/context.js';
import { InputError } from '../../../../system/report/errors.js';
import type { Task } from '../../../../system/tasks/task.js';
import { addImageIndex, gatherImages, sharePlatform } from './combine.js';
import { addBlob, addDocument, type Descriptor, platformName, tagAnnotation, writeIndex } from './layout.js';
import { type Reference, readReference } from './registry/reference.js';
import { runSkopeo } from './registry/skopeo.js';

/** The files of one target. */
export interface Pushable {
  image: string;
  sbom: string;
}

export interface Pushed {
  /** `REGISTRY/NAME:TAG@DIGEST`. */
  reference: string;
  digest: string;
}

const sbomType: string = 'application/vnd.cyclonedx+json';

/** Refuses a push that cannot work, before anything is built. */
export function readDestination(text: string, context: Context): Reference {
  const reference = readReference(text);
  if (reference.tag === undefined || reference.digest !== undefined) {
    throw new InputError(`--push ${text} must end in a tag`, {
      hint: `give one, as in ${reference.repository}:latest`,
    });
  }
  if (context.network.offline) throw new InputError('--offline forbids --push', { hint: 'leave out one of them' });
  return reference;
}

/** An SBOM as an artifact that refers to its image, which a registry with OCI's referrers API then lists. */
function addSbom(layout: string, { mediaType, digest, size }: Descriptor, text: string): Descriptor {
  return addDocument(layout, 'manifest', {
    artifactType: sbomType,
    config: addBlob(layout, 'application/vnd.oci.empty.v1+json', '{}'),
    layers: [addBlob(layout, sbomType, text)],
    subject: { mediaType, digest, size },
  });
}

async function push(targets: Pushable[], destination: Reference, layout: string, context: Context): Promise<Pushed> {
  const { registry, repository, tag } = destination;
  const images = await gatherImages(
    targets.map(({ image }) => image),
    layout,
  );
  if (sharePlatform(images)) {
    throw new InputError('two of the images are for the same CPU, so one tag cannot hold both', {
      hint: 'ship them one at a time, each with its own tag',
    });
  }
  const sboms = images.map(({ descriptor, config }, index) => ({
    subject: descriptor,
    platform: platformName(config),
    text: readFileSync(targets[index]?.sbom ?? '', 'utf8'),
  }));
  const top = images.length === 1 && images[0] ? images[0].descriptor : addImageIndex(layout, images);
  const attached = images.length === 1 ? sboms : [...sboms, { subject: top, text: sbomOfIndex(sboms) }];

  const send = async (what: string, descriptor: Descriptor, place: string): Promise<void> => {
    writeIndex(layout, [{ ...descriptor, annotations: { [tagAnnotation]: 'next' } }]);
    // A policy says which sources to trust, and this source is our own.
    const args = ['--insecure-policy', 'copy', '--all', '--preserve-digests', '--retry-times=2', `oci:${layout}:next`];
    await runSkopeo([...args, `docker://${repository}${place}`], registry, `push ${what} to ${repository}`, context);
  };
  note(context, `Pushing ${sboms.map(({ platform }) => platform).join(' and ')} to ${repository}:${tag}`);
  // The tag moves last, so it names nothing that is not whole.
  await send('the image', top, `@${top.digest}`);
  for (const { subject, text } of attached) {
    // ko and cosign keep an SBOM under this tag, which works in any registry.
    await send('the SBOM', addSbom(layout, subject, text), `:${subject.digest.replace(':', '-')}.sbom`);
  }
  await send(`the tag ${tag}`, top, `:${tag}`);
  return { reference: `${repository}:${tag}@${top.digest}`, digest: top.digest };
}

/** Pushes the targets' images under one tag, each with its SBOM. skopeo sends only the blobs that the registry lacks. */
export function pushTask(targets: Pushable[], destination: Reference): Task<Pushed> {
  return {
    title: `Push the image and its SBOM to ${destination.repository}:${destination.tag}`,
    run: (context) => withScratchFolder((layout) => push(targets, destination, layout, context)),
  };
}
