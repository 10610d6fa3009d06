import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import { isUtf8Name } from '../../system/files/names.js';
import { holdsText } from '../../system/files/search.js';
import type { Context } from '../../system/report/context.js';
import { hasNativeSources, isMachineCode } from '../native/machine-code.js';
import { isFetched } from './originals.js';

/**
 * What happens to a file that the user's own build may have made.
 * - `backdate`: it is copied with an old date, so that any rule which can make it does.
 * - `withhold`: it is a NIF, or a program that its application may build, and is copied only once the build has ended without making it.
 * - `drop`: it is not part of the dependency that it lies in, as that was fetched.
 */
export type Fate = 'copy' | 'backdate' | 'withhold' | 'drop';

export function ancestorsOf(path: string): string[] {
  return path === '/' ? [] : [dirname(path), ...ancestorsOf(dirname(path))];
}

/** The files that `git ls-files` gives in a repository, whoever owns that. */
async function gitFiles(repository: string, ...args: string[]): Promise<Set<string> | undefined> {
  const options = ['--git-dir=.git', '--work-tree=.', '-c', 'core.fsmonitor=false'];
  const { exitCode, stdout } = await attempt('git', [...options, 'ls-files', '-z', ...args], { cwd: repository });
  return exitCode === 0 ? new Set(stdout.split('\0').filter(Boolean)) : undefined;
}

/** The top of the repository that a project belongs to. A home folder under git is not that of all that lies in it. */
export async function repositoryOf(project: string, context: Context): Promise<string | undefined> {
  const top = [project, ...ancestorsOf(project)].find((folder) => existsSync(join(folder, '.git')));
  // Without git, the tools would quietly give the project the version 0.0.0.
  if (top !== undefined) await requireTools([{ name: 'git', packages: ['git'] }], context);
  if (top === undefined || top === project) return top;
  return (await gitFiles(top, '--', `:(literal)${relative(top, project)}`))?.size ? top : undefined;
}

interface Evidence {
  folder: string;
  isDependency: boolean;
  isShipped: (path: string) => boolean;
  ignored?: Set<string>;
}

async function evidenceIn(folder: string): Promise<Evidence | undefined> {
  const isDependency = isFetched(folder);
  if (existsSync(join(folder, '.git'))) {
    const tracked = await gitFiles(folder);
    const ignored = isDependency ? await gitFiles(folder, '--others', '--ignored', '--exclude-standard') : undefined;
    return tracked && { folder, isDependency, ignored, isShipped: (path: string): boolean => tracked.has(path) };
  }
  if (!isDependency) return undefined;
  const metadata = readFileSync(join(folder, 'hex_metadata.config'), 'utf8');
  return { folder, isDependency, isShipped: (path: string): boolean => metadata.includes(`"${path}"`) };
}

/** Gives a function that judges a file by its contents, and by what git or Hex knows of it. */
export function productJudge(): (file: string) => Promise<Fate> {
  const known = new Map<string, Evidence | undefined>();
  const nearest = async (folder: string): Promise<Evidence | undefined> => {
    if (!known.has(folder) && folder !== '/') {
      known.set(folder, (await evidenceIn(folder)) ?? (await nearest(dirname(folder))));
    }
    return known.get(folder);
  };
  return async (file) => {
    if (!isUtf8Name(file)) return 'copy';
    const evidence = await nearest(dirname(file));
    const path = relative(evidence?.folder ?? '/', file);
    if (evidence?.ignored?.has(path)) return 'drop';
    if (!/\/ebin\/[^/]+\.(beam|app)$/.test(file) && !isMachineCode(file)) return 'copy';
    if (evidence?.isShipped(path)) return 'backdate';
    if (evidence?.isDependency) return 'drop';
    const [, home] = /^(.*)\/priv\//.exec(file) ?? [];
    return home && (holdsText(file, ['nif_init', 'driver_init']) || hasNativeSources(home)) ? 'withhold' : 'backdate';
  };
}
