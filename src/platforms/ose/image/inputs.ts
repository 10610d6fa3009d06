import { basename, join } from 'node:path';
import { readElf, readSymbols } from '../../../readers/elf/read.js';
import { statusOf } from '../../../system/files/stamp.js';
import { listFolder } from '../../../system/files/walk.js';
import type { Board } from '../config/board.js';
import type { ListName, SettingName } from '../config/settings.js';
import type { Recipe } from './recipes.js';

/** Something that an image needs and that is not there. */
export interface Lack {
  what: string;
  name: string;
  /** The setting that asks for it. */
  setting?: SettingName;
  searched?: string[];
}

/** The files of one image, as absolute paths. */
export interface Inputs {
  sources: string[];
  /** Those of them that get `-DDEBUG`. The SDK's must not: `DEBUG` is a macro of ospp.con. */
  erlangSources: string[];
  objects: string[];
  libraries: string[];
  /** Each `.con` file, by the name under which the SDK includes it. */
  cons: Map<string, string>;
  includePath: string[];
  lacks: Lack[];
}

export function isFile(path: string): boolean {
  return statusOf(path)?.isFile() ?? false;
}

export function entrySymbol(board: Board): string {
  return board.OSE === '5' ? 'crt0_lm' : 'zzmain';
}

function isSource(path: string): boolean {
  return /\.[csS]$/.test(path);
}

function defines(object: string, symbol: string): boolean {
  const elf = readElf(object);
  return elf !== undefined && readSymbols(elf).some(({ name, section }) => name === symbol && section !== 0);
}

/** Finds everything that the image is made of, and notes all that is missing. It changes nothing. */
export function findInputs(board: Board, recipe: Recipe): Inputs {
  const lacks: Lack[] = [];
  const need = (what: string, path: string, setting?: SettingName): string[] => {
    if (isFile(path)) return [path];
    lacks.push({ what, name: path, setting });
    return [];
  };
  const search = (what: string, names: string[], searched: string[], setting?: SettingName): string[] => {
    const found = searched.flatMap((folder) => names.map((name) => join(folder, name))).find(isFile);
    if (found === undefined) lacks.push({ what, name: names[0] ?? '', setting, searched });
    return found === undefined ? [] : [found];
  };
  const inProject = (path: string): string => join(board.folder, path);
  const folder = inProject(recipe.folder);

  const given = recipe.objects.flatMap((setting) => board[setting].flatMap((path) => need('object', path, setting)));
  const objects = given.filter((path) => !isSource(path));
  // What OTP 17's own first pass leaves already holds the start-up code.
  const hasStartUp = board.OSE === '5' && objects.some((object) => defines(object, entrySymbol(board)));
  const sourcePath = [...board.SOURCE_PATH, ...board.TOOLS_SOURCE_PATH];
  const findSources = (setting: ListName): string[] =>
    board[setting].flatMap((name) =>
      search('source', isSource(name) ? [name] : [`${name}.c`, `${name}.s`], sourcePath, setting),
    );
  const listed = recipe.sources.filter((setting) => !(hasStartUp && setting === 'MODULE_SOURCES')).flatMap(findSources);
  const erlangSources = [
    ...listed.filter((path) => basename(path) === 'erl.exec.c'),
    ...recipe.programs.flatMap(({ path, setting }) => need('source', inProject(path), setting)),
    ...given.filter(isSource),
  ];

  const libraryPath = [...board.TOOLS_LIBRARY_PATH, ...board.LIBRARY_PATH];
  const libraries = (recipe.kind === 'library' ? [] : (['TOOLS_LIBRARIES', ...recipe.libraries] as const)).flatMap(
    (setting) => board[setting].flatMap((name) => search('library', [`lib${name}.a`], libraryPath, setting)),
  );

  const includePath = [folder, inProject('erl_utils'), ...board.INCLUDE_PATH, ...board.TOOLS_INCLUDE_PATH];
  const erlangHeaders = recipe.registers || recipe.usesUserLibrary ? ['ose_erl_driver.h', 'ose_erl_port_prog.h'] : [];
  for (const header of ['ose.h', ...erlangHeaders]) search('header', [header], includePath.slice(1), 'INCLUDE_PATH');

  if (recipe.kind === 'raw') {
    need('start-up object', board.CRT0, 'CRT0');
    need('linker script', board.IMAGE_SCRIPT, 'IMAGE_SCRIPT');
    need('project file', join(folder, 'ospp.con'));
  }
  if (recipe.kind === 'module') need('linker script', board.MODULE_SCRIPT, 'MODULE_SCRIPT');
  if (recipe.lmconf) need('project file', inProject(recipe.lmconf));

  const names = recipe.osemain ? listFolder(folder).map(({ name }) => name) : [];
  const cons = new Map(names.filter((name) => name.endsWith('.con')).map((name) => [name, join(folder, name)]));
  const [osemain] = recipe.osemain ? need('project file', inProject(recipe.osemain)) : [];
  if (osemain) cons.set('osemain.con', osemain);
  return {
    sources: [...new Set([...listed, ...erlangSources])],
    erlangSources,
    objects,
    libraries: [...new Set(libraries)],
    cons,
    includePath,
    lacks,
  };
}
