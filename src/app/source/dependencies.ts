// Where a release's dependencies came from. Their sources lie in the project's copy, so this is read while that is locked.

import { existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, lookUp, readTerms, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import { attempt } from '../../system/exec/process.js';
import { readNotices, type SourceNotices } from './notices.js';
import { folderOf } from './read-release.js';
import type { Source } from './types.js';

export type DependencyOrigin =
  | { kind: 'hex'; name: string; version: string; repository: string }
  | { kind: 'git'; address: string; commit: string }
  | { kind: 'path' | 'unknown' };

export interface Dependency extends SourceNotices {
  application: string;
  origin: DependencyOrigin;
  /** The licences that it names, in its own words. */
  declared: string[];
}

function textOf(term: Term | undefined): string {
  return typeof term === 'string' ? term : typeof term === 'object' && 'binary' in term ? term.binary : '';
}

/** Hex's clients keep a package's metadata beside its sources. */
function hexLicences(sources: string): Term | undefined {
  const file = join(sources, 'hex_metadata.config');
  const pairs = existsSync(file) ? readTerms(file).map(tupleOf) : [];
  return pairs.find(([key]) => textOf(key) === 'licenses')?.[1];
}

/** For a tool that does not say. */
async function originIn(sources: string): Promise<DependencyOrigin> {
  if (lstatSync(sources).isSymbolicLink()) return { kind: 'path' };
  if (!existsSync(join(sources, '.git'))) return { kind: 'unknown' };
  const git = async (...args: string[]): Promise<string> =>
    (await attempt('git', ['--git-dir=.git', ...args], { cwd: sources })).stdout.trim();
  const [address, commit] = [
    await git('config', 'remote.origin.url'),
    await git('rev-parse', '-q', '--verify', 'HEAD'),
  ];
  return commit ? { kind: 'git', address, commit } : { kind: 'unknown' };
}

/**
 * A row has these fields, with tabs between them: the application, the folder of its sources, and then
 * `hex PACKAGE VERSION REPOSITORY`, `git URL COMMIT`, `path` or nothing. From the seventh on, mix gives licences.
 */
export async function readDependencies(
  rows: string[],
  { folder: root, own }: Source,
  isNative: (folder: string) => boolean,
): Promise<Dependency[]> {
  const dependencies: Dependency[] = [];
  for (const row of [...new Set(rows)].sort()) {
    const [application = '', sources = '', kind, first = '', second = '', third = '', ...fromTool] = row.split('\t');
    // Plugins, and what only compiling needs, are not in the release.
    const listed = own.find(({ name }) => name === application);
    if (listed === undefined) continue;
    const folder = join(root, folderOf(listed));
    const resource = join(folder, 'ebin', `${application}.app`);
    const keys = existsSync(resource) ? tupleOf(readTerms(resource)[0])[2] : undefined;
    const lists = [hexLicences(sources), fromTool, lookUp(keys, 'licenses')].map((list) => listOf(list).map(textOf));
    const told: Record<string, DependencyOrigin> = {
      hex: { kind: 'hex', name: first, version: second, repository: third },
      git: { kind: 'git', address: first, commit: second },
      path: { kind: 'path' },
    };
    dependencies.push({
      application,
      origin: told[kind ?? ''] ?? (await originIn(sources)),
      declared: lists.find((list) => list.length > 0) ?? [],
      ...readNotices(sources, isNative(folder)),
    });
  }
  return dependencies;
}
