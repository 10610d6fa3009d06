import { withoutSecret } from '../../../../../system/network/fetching.js';
import { InputError } from '../../../../../system/report/errors.js';

/** An image's place in a registry. */
export interface Reference {
  /** A host, perhaps with a port. */
  registry: string;
  /** The registry and the image's name in it. */
  repository: string;
  tag?: string;
  digest?: string;
}

const host: string = '(?:[A-Za-z\\d-]+(?:\\.[A-Za-z\\d-]+)+(?::\\d+)?|[A-Za-z\\d-]+:\\d+|localhost)';
const word: string = '[a-z\\d]+(?:(?:[._]|__|-+)[a-z\\d]+)*';
const grammar: RegExp = new RegExp(`^((${host})(?:/${word})+)(?::(\\w[\\w.-]{0,127}))?(?:@(sha256:[\\da-f]{64}))?$`);

/** Reads `REGISTRY/NAME:TAG`. The registry must be named, so that no image goes to Docker Hub by accident. */
export function readReference(text: string): Reference {
  const [, repository = '', registry, tag, digest] = (text.length <= 460 && grammar.exec(text)) || [];
  if (registry !== undefined && repository.length <= 255) return { registry, repository, tag, digest };
  // It may hold a password, before an @ that starts no digest.
  const shown = withoutSecret(text).replace(/^.*@(?!sha256:)/s, '');
  throw new InputError(`${JSON.stringify(shown.slice(0, 200))} is not an image's name in a registry`, {
    hint: 'give REGISTRY/NAME:TAG with a lower-case name and no password, such as ghcr.io/acme/shop:1.2 or docker.io/library/debian:12',
  });
}
