import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { readVersioned } from '../../otp/managed.js';
import { partialPath, writeAtomically } from '../../system/files/atomic.js';
import { isSettled, stampOf } from '../../system/files/stamp.js';
import { listFolder, walk, walkLazily } from '../../system/files/walk.js';
import { isMachineCode } from '../native/machine-code.js';
import { firstPresent } from '../source/files.js';

/** What was copied, by path in the copy, with the stamp that its original had. */
type Stamps = Record<string, string>;

const neverCopied: RegExp = /(^|\/)(_build|_rel|node_modules|\.elixir_ls|\.erlang\.mk)$|^deps$/;
const fetchedFolders: string[] = ['deps', '_build/default/lib', '_build/default/plugins', '_build/prod/lib'];

/** Whether a file was compiled from sources that lie beside it. It would be taken for up to date, whatever it was compiled for. */
function isCompiled(file: string): boolean {
  const [, home = '', part] = /^(.*)\/(priv|c_src|ebin|src|obj)\/.*$/.exec(file) ?? [];
  if (file.endsWith('.beam'))
    return part === 'ebin' && listFolder(join(home, 'src')).some(({ name }) => name.endsWith('.erl'));
  if (/\.(o|obj)$/.test(file)) return true;
  if (part === 'c_src' && file.endsWith('.d')) return true;
  return part === 'priv' && firstPresent(home, ['c_src', 'native', 'Makefile']) !== undefined && isMachineCode(file);
}

/** The files to copy. A link that leads out of the folder is followed, so that nothing is written through it. */
function* originals(
  root: string,
  isOutput: (path: string) => boolean,
  depth: number = 0,
): Generator<[path: string, link?: string]> {
  for (const { path, kind } of walkLazily(
    root,
    (entry) => !neverCopied.test(entry.path) && !isOutput(join(root, entry.path)),
  )) {
    const file = join(root, path);
    const link = kind === 'link' ? readlinkSync(file) : undefined;
    if (link !== undefined && !isAbsolute(link) && !relative(root, resolve(dirname(file), link)).startsWith('..'))
      yield [path, link];
    else if (statSync(file, { throwIfNoEntry: false })?.isFile()) yield* isCompiled(file) ? [] : [[path] as [string]];
    else if (
      link !== undefined &&
      existsSync(file) &&
      depth < 4 &&
      !`${realpathSync(root)}/`.startsWith(`${realpathSync(file)}/`)
    ) {
      for (const [inner, target] of originals(file, isOutput, depth + 1)) yield [`${path}/${inner}`, target];
    }
  }
}

function copyChanged(from: string, to: string, isOutput: (path: string) => boolean, before: Stamps): Stamps {
  const stamps: Stamps = {};
  for (const [path, link] of originals(from, isOutput)) {
    const [original, copy] = [join(from, path), join(to, path)];
    const status = link === undefined ? statSync(original) : undefined;
    stamps[copy] = status === undefined ? `link ${link}` : isSettled(status) ? stampOf(status) : '';
    if (stamps[copy] !== '' && before[copy] === stamps[copy] && lstatSync(copy, { throwIfNoEntry: false })) continue;
    rmSync(copy, { recursive: true, force: true });
    mkdirSync(dirname(copy), { recursive: true });
    if (link !== undefined) symlinkSync(link, copy);
    else copyFileSync(original, copy);
    // A changed file must be newer than what was built from it. On the first copy, make needs the order that they had.
    if (status && before[copy] === undefined) utimesSync(copy, status.atime, status.mtime);
  }
  return stamps;
}

/** The folders outside a mix project that it names as dependencies, and those that they name. */
function neighbours(folder: string, seen: Set<string>): Set<string> {
  const files = ['', ...listFolder(join(folder, 'apps')).map(({ name }) => `apps/${name}`)].map((part) =>
    join(folder, part, 'mix.exs'),
  );
  for (const file of files.filter((each) => existsSync(each))) {
    for (const [, path = ''] of readFileSync(file, 'utf8').matchAll(/\bpath:\s*"(\.\.[^"#]*)"/g)) {
      const other = resolve(dirname(file), path);
      if (existsSync(other) && ![...seen].some((known) => `${other}/`.startsWith(`${known}/`)))
        neighbours(other, seen.add(other));
    }
  }
  return seen;
}

/** Removes what was compiled in a copy, for another runtime or compiler. What was fetched stays. */
export function cleanCopy(work: string): void {
  const top = join(work, 'copy');
  for (const { path, kind } of walk(top, (entry) => basename(entry.path) !== '.git')) {
    const isManifest = /(^|\/)(\.rebar3|\.mix|consolidated)$/.test(path);
    if (isManifest || (kind === 'file' && existsSync(join(top, path)) && isCompiled(join(top, path))))
      rmSync(join(top, path), { recursive: true, force: true });
  }
}

/**
 * Brings the copy of a project in `work` up to date, and gives its folder. `outputs` are folders of ours that may lie in
 * the project. The dependencies that the project has fetched are taken where the copy lacks them.
 */
export function mirrorProject(folder: string, work: string, outputs: string[]): string {
  const folders = [...neighbours(folder, new Set([folder]))];
  let parent = dirname(folder);
  while (parent !== '/' && !folders.every((each) => each.startsWith(`${parent}/`))) parent = dirname(parent);
  const copyOf = (original: string): string => join(work, 'copy', relative(parent, original).replace(/[^\w./-]/g, '_'));
  const isOutput = (path: string): boolean => outputs.includes(path);
  const record = join(work, 'copied.json');
  const { stamps: before = {} } = readVersioned<{ stamps: Stamps }>(record);
  const stamps: Stamps = Object.assign({}, ...folders.map((each) => copyChanged(each, copyOf(each), isOutput, before)));
  for (const path of Object.keys(before))
    if (!(path in stamps) && path.startsWith(`${work}/`)) rmSync(path, { force: true });
  writeAtomically(record, JSON.stringify({ format: 1, stamps }));

  for (const place of fetchedFolders) {
    for (const { name } of listFolder(join(folder, place))) {
      const [fetched, copy] = [join(folder, place, name), join(copyOf(folder), place, name)];
      // In the build folder of the project's own application, src is a link. mix keeps no sources there at all.
      const hasSources = place === 'deps' || lstatSync(join(fetched, 'src'), { throwIfNoEntry: false })?.isDirectory();
      if (!hasSources || existsSync(copy)) continue;
      const partial = partialPath(copy);
      mkdirSync(partial, { recursive: true });
      copyChanged(fetched, partial, isOutput, {});
      renameSync(partial, copy);
    }
  }
  return copyOf(folder);
}
