import { existsSync, mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { run } from '../../system/exec/process.js';
import { isUtf8Name, readLink } from '../../system/files/names.js';
import { isWithin } from '../../system/files/paths.js';
import { listFolder, walk } from '../../system/files/walk.js';
import { folderOf } from '../source/read-release.js';
import type { Source } from '../source/types.js';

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
  /** `within` are the folders that are being copied, to which a link must not lead round again. */
  const copy = async (from: string, to: string, within: string[]): Promise<void> => {
    // cp keeps the names that are not UTF-8.
    await run('cp', ['-RTP', '--preserve=mode,timestamps', from, to]);
    await run('chmod', ['-R', 'u+w', to]);
    for (const { path } of walk(to).filter((entry) => entry.kind === 'link' && isUtf8Name(entry.path))) {
      const [link, original, text] = [join(to, path), join(from, path), readLink(join(to, path))];
      const target = existsSync(original) ? realpathSync(original) : undefined;
      const isCode = /^lib\/[^/]+(\/(ebin|priv|include|src))?$/.test(relative(dir, link));
      if (target === undefined) {
        // rebar3 links these folders whether or not an application has them.
        if (isCode) rmSync(link);
      } else if (isWithin(from, target)) {
        rmSync(link);
        symlinkSync(isAbsolute(text) || from !== root ? relative(dirname(original), target) || '.' : text, link);
      } else if (isCode || !isAbsolute(text) || homes.some((home) => isWithin(home, target))) {
        if (within.some((folder) => isWithin(target, folder))) continue;
        rmSync(link);
        await copy(target, link, [...within, target]);
      }
    }
  };
  mkdirSync(dirname(dir), { recursive: true });
  await copy(root, dir, [root]);
  for (const path of leftovers(source, dir, hasRun)) rmSync(join(dir, path), { recursive: true, force: true });
}
