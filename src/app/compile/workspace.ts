import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atomOf, listOf, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import { walk } from '../../system/files/walk.js';
import { copyResolved, firstPresent, readUsersText } from '../source/files.js';
import { rebarSetting } from '../source/rebar.js';
import type { OwnApplication, Source } from '../source/types.js';

/** An application that is to be compiled. Its paths are relative to the work folder. */
export interface Compilation {
  name: string;
  version: string;
  includes: string[];
  /** Modules and grammars. */
  sources: string[];
}

export interface Workspace {
  compilations: Compilation[];
  /** Those that came compiled. */
  beams: string[];
}

function foldersInside(terms: (Term | undefined)[]): string[] {
  return terms.filter((term): term is string => typeof term === 'string' && !/^\/|\.\.|^\.?$/.test(term));
}

function filesUnder(work: string, folder: string, wanted: RegExp): string[] {
  return walk(join(work, folder)).flatMap(({ path }) => (wanted.test(path) ? `${folder}/${path}` : []));
}

function copySources({ name, version, folder, resource }: OwnApplication, work: string): Compilation {
  const home = `lib/${name}`;
  const options = listOf(rebarSetting(folder, 'erl_opts')).map(tupleOf);
  const included = foldersInside(options.map(([key, value]) => (atomOf(key) === 'i' ? value : undefined)));
  // A folder may come as {Folder, Options}.
  const named = listOf(rebarSetting(folder, 'src_dirs') ?? ['src']).map((term) => tupleOf(term)[0] ?? term);
  const sourceFolders = foldersInside(named);
  for (const part of [...sourceFolders, ...included]) copyResolved(join(folder, part), join(work, home, part));
  // Erlang reads neither a byte-order mark nor UTF-16.
  const config = firstPresent(folder, ['rebar.config']);
  if (config) writeFileSync(join(work, home, 'rebar.config'), readUsersText(config, 'erlang'));
  writeFileSync(join(work, home, 'ebin', `${name}.app`), readUsersText(resource, 'erlang'));
  return {
    name,
    version,
    includes: ['include', '.', ...sourceFolders, ...included].map((part) => `${home}/${part}`),
    sources: sourceFolders.flatMap((part) => filesUnder(work, `${home}/${part}`, /(^|\/)[^./][^/]*\.[exy]rl$/)),
  };
}

/** Copies each of the source's own applications to `<work>/lib/NAME`, so that the user's folder is never written to. */
export function makeWorkspace({ own, release }: Source, work: string): Workspace {
  for (const { name, folder, compile } of own) {
    mkdirSync(join(work, 'lib', name, 'ebin'), { recursive: true });
    for (const part of ['priv', 'include', ...(compile ? [] : ['ebin'])]) {
      copyResolved(join(folder, part), join(work, 'lib', name, part));
    }
  }
  if (release) {
    copyResolved(join(release.folder, 'start.boot'), join(work, 'original.boot'));
    copyResolved(join(release.folder, 'consolidated'), join(work, 'consolidated'));
  }
  const ebins = [...own.map(({ name }) => `lib/${name}/ebin`), 'consolidated'];
  return {
    beams: ebins.flatMap((folder) => filesUnder(work, folder, /\.beam$/)),
    compilations: own.filter(({ compile }) => compile).map((application) => copySources(application, work)),
  };
}
