import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../files/walk.js';
import { withoutSecret } from '../network/fetching.js';
import type { Repository } from './repositories.js';

// Ubuntu signs one list of all architectures, but each of these two has the files of only some.
const mainArchive: string = 'http://archive.ubuntu.com/ubuntu/';
const portsArchive: string = 'http://ports.ubuntu.com/ubuntu-ports/';
const mainArchitectures: string[] = ['amd64', 'i386'];

function isUbuntu(lists: string): boolean {
  return listFolder(lists).some(
    ({ name }) => name.endsWith('Release') && /^Origin: Ubuntu$/m.test(readFileSync(join(lists, name), 'latin1')),
  );
}

/**
 * The repositories to ask instead, after an update that found no index of `architecture` in some: the machine's others
 * for the same suite, or else Ubuntu's other archive. Nothing if that would not help. `lists` is apt's folder of them.
 */
export function withOtherMirror(
  repositories: Repository[],
  errors: string,
  architecture: string | undefined,
  lists: string,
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
  if (unserved.length > 0 && !isUbuntu(lists)) return undefined;
  const uri = portsUrl ?? (mainArchitectures.includes(architecture) ? mainArchive : portsArchive);
  return [...sound, ...new Map(unserved.map((repository) => [repository.suite, { ...repository, uri }])).values()];
}
