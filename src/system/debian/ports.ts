import { existsSync } from 'node:fs';
import { withoutSecret } from '../network/fetching.js';
import type { Repository } from './repositories.js';
import { isUbuntu } from './repositories.js';

// Ubuntu signs one list of all architectures, but each of these two has the files of only some.
const mainArchive: string = 'http://archive.ubuntu.com/ubuntu/';
const portsArchive: string = 'http://ports.ubuntu.com/ubuntu-ports/';
const mainArchitectures: string[] = ['amd64', 'i386'];

/**
 * The repositories to ask instead, after an update that found no index of `architecture` in some: the machine's others
 * for the same suite, or else Ubuntu's other archive. Nothing if that would not help.
 */
export function withOtherMirror(
  repositories: Repository[],
  errors: string,
  architecture: string | undefined,
  portsUrl: string | undefined,
): Repository[] | undefined {
  if (architecture === undefined) return undefined;
  const absent = errors.split('\n').filter((line) => / 404 |File not found/.test(line));
  // Behind a list of mirrors, apt names the mirror that it asked.
  const placeOf = (uri: string): string => (uri.startsWith('mirror') ? '' : withoutSecret(uri));
  const lacks = ({ uri, suite }: Repository): boolean =>
    absent.some((line) => line.includes(`${placeOf(uri)}dists/${suite}/main/binary-${architecture}/`));
  const sound = repositories.filter((repository) => !lacks(repository));
  if (sound.length === repositories.length) return undefined;
  const unserved = repositories.filter(({ suite }) => !sound.some((other) => other.suite === suite));
  if (!unserved.every(isUbuntu)) return undefined;
  const uri = portsUrl ?? (mainArchitectures.includes(architecture) ? mainArchive : portsArchive);
  return [...sound, ...new Map(unserved.map((repository) => [repository.suite, { ...repository, uri }])).values()];
}

const removedKeys: string = '/usr/share/keyrings/debian-archive-removed-keys.gpg';

/** Where a suite goes when it leaves Debian's mirrors. In time its key leaves the usual keyring too. */
export function inDebiansArchive(
  { suite, signedBy }: Repository,
  uri: string = 'http://archive.debian.org/debian/',
): Repository {
  const withRemoved = signedBy?.startsWith('/') && existsSync(removedKeys);
  return { uri, suite, signedBy: withRemoved ? `${signedBy} ${removedKeys}` : signedBy };
}
