import { existsSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { copyPaths } from '../../system/files/copy.js';
import { isUtf8Name } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';
import { childrenOf } from '../source/files.js';
import { folderOf, readUsersRelease } from '../source/read-release.js';
import type { Report } from './job.js';

/** Adds the files of each `priv` whose names are not UTF-8. The tools run in a UTF-8 locale, where Erlang cannot list those. */
export function addUnlistedFiles(release: string, project: string, facts: Report): void {
  const { build = [], fetched = [], own = [], application = [] } = facts;
  const inBuild = build.flatMap(childrenOf).flatMap((profile) => [join(profile, 'lib'), join(profile, 'checkouts')]);
  const homes = [...inBuild, ...fetched, ...own].flatMap(childrenOf);
  for (const each of readUsersRelease(release, release).own) {
    const home = application.includes(each.name) ? project : homes.find((folder) => basename(folder) === each.name);
    if (home === undefined || !existsSync(join(home, 'priv'))) continue;
    const priv = realpathSync(join(home, 'priv'));
    const paths = walk(priv).flatMap(({ path }) => (isUtf8Name(path) ? [] : path));
    copyPaths(priv, join(release, folderOf(each), 'priv'), paths);
  }
}
