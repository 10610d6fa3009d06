import { existsSync, mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { run } from '../../system/exec/process.js';
import { isUtf8Name, readLink } from '../../system/files/names.js';
import { listFolder, walk } from '../../system/files/walk.js';
import { folderOf } from '../source/read-release.js';
import type { Source } from '../source/types.js';

/** cp keeps the names that are not UTF-8. `links` is its flag for what to do with them. */
async function copy(from: string, to: string, links: '-P' | '-L'): Promise<void> {
  await run('cp', ['-R', '-T', links, '--preserve=mode,timestamps', from, to]);
  await run('chmod', ['-R', 'u+w', to]);
}

/** What the folder of a release gathers beside it: its own archive, its earlier versions, and what running it leaves. */
function leftovers({ name, version, applications }: Source, dir: string, hasRun: boolean): string[] {
  const namesIn = (folder: string): string[] => listFolder(join(dir, folder)).map((entry) => join(folder, entry.name));
  const isEarlier = (path: string): boolean =>
    applications.some((each) => existsSync(join(dir, path, 'ebin', `${each.name}.app`)) && path !== folderOf(each));
  const isOtherRelease = (path: string): boolean =>
    path !== `releases/${version}` && existsSync(join(dir, path, `${name}.rel`));
  const ofRuns = /^(erl_crash\.dump|tmp\/.*|log\/(erlang\.log\.\d+|run_erl\.log))$/;
  return [
    `${name}-${version}.tar.gz`,
    ...namesIn('lib').filter(isEarlier),
    ...namesIn('releases').filter(isOtherRelease),
    ...['', 'tmp', 'log'].flatMap(namesIn).filter((path) => hasRun && ofRuns.test(path)),
  ];
}

/**
 * Copies a release whole. A link that leads into its project, as in development mode, is replaced by what it leads to.
 * Any other link is meant for the target. `hasRun` says that the folder is the user's own.
 */
export async function copyRelease(source: Source, project: string, hasRun: boolean, dir: string): Promise<void> {
  const root = realpathSync(source.folder);
  const homes = [project, root.replace(/\/_(build|rel)\/[^/]+(\/rel\/[^/]+)?$/, '')];
  mkdirSync(dirname(dir), { recursive: true });
  await copy(root, dir, '-P');
  for (const { path, kind } of walk(dir)) {
    if (kind !== 'link' || !isUtf8Name(path) || !existsSync(join(root, path))) continue;
    const [link, text, target] = [join(dir, path), readLink(join(dir, path)), realpathSync(join(root, path))];
    const isInside = `${target}/`.startsWith(`${root}/`);
    const isCode = /^lib\/[^/]+(\/(ebin|priv|include|src))?$/.test(path);
    const isOurs = isCode || !isAbsolute(text) || homes.some((home) => target.startsWith(`${home}/`));
    if (isInside ? !isAbsolute(text) : !isOurs) continue;
    rmSync(link);
    if (isInside) symlinkSync(relative(dirname(join(root, path)), target) || '.', link);
    else await copy(target, link, '-L');
  }
  for (const path of leftovers(source, dir, hasRun)) rmSync(join(dir, path), { recursive: true, force: true });
}
