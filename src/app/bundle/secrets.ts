import { chmodSync, existsSync, lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { digestOfFile } from '../../system/files/digest.js';
import { onDisk } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { withoutCookies } from '../config/cookie.js';
import { isPrivate, maxFlagsBytes } from '../config/read.js';
import type { Bundle } from '../runtime/platform.js';
import { readUsersText } from '../source/files.js';
import type { Source } from '../source/types.js';

/** Takes the cookies out of a copy of a release: out of its files of flags, those that they include, and mix's scripts. */
export function removeCookies({ folder, version }: Source, dir: string, context: Context): void {
  const all = walk(dir, ({ path }) => path !== 'lib').flatMap(({ path, kind }) => (kind === 'file' ? path : []));
  for (const path of all)
    if (path === 'releases/COOKIE' || basename(path) === '.erlang.cookie') rmSync(join(dir, path));
  const scripts = { [`releases/${version}/env.sh`]: 'shell', [`releases/${version}/env.bat`]: 'batch' } as const;
  const files = new Set(all.filter((path) => path in scripts || /\.args(\.src|\.orig)?$/.test(path)));
  for (const path of files) {
    const [file, original] = [join(dir, path), join(folder, path)];
    const text = readUsersText(existsSync(original) ? original : file, 'shell', maxFlagsBytes);
    const written = readFileSync(file, 'utf8');
    const cleaned = withoutCookies(scripts[path] ?? 'flags', original, written, context);
    if (cleaned !== written) writeFileSync(file, withoutCookies(scripts[path] ?? 'flags', original, text));
    for (const [, named = ''] of written.matchAll(/-args_file\s+["']?(?:\$\{\w+\}\/)?([^\s"'#/][^\s"'#]*)/g)) {
      const included = relative(dir, join(dir, named));
      if (!included.startsWith('..') && lstatSync(join(dir, included), { throwIfNoEntry: false })?.isFile())
        files.add(included);
    }
  }
}

/** The files of a project that only their owner can read, or whose folder only their owner can enter. */
function privateFiles(project: string): string[] {
  const closed: string[] = [];
  return walk(project, ({ path }) => !/(^|\/)(\.git|_build|_rel)$/.test(path)).flatMap(({ path, kind }) => {
    if (kind === 'link' || kind === 'other' || !existsSync(onDisk(project, path))) return [];
    const isClosed = closed.some((folder) => path.startsWith(folder)) || isPrivate(onDisk(project, path));
    if (kind === 'folder' && isClosed && !closed.some((folder) => path.startsWith(folder))) closed.push(`${path}/`);
    return kind === 'file' && isClosed ? path : [];
  });
}

/** A tool may copy a file without its mode or its folder's, and mix turns the files of `config` into a `sys.config`. */
export function keepPrivate({ source: { language, version }, config }: Bundle, project: string, dir: string): void {
  const originals = privateFiles(project);
  const sizeOf = (file: string): number => lstatSync(onDisk(file), { throwIfNoEntry: false })?.size ?? 0;
  const bySize = new Map<number, string[]>();
  for (const file of originals.map((path) => join(project, path)))
    bySize.set(sizeOf(file), [...(bySize.get(sizeOf(file)) ?? []), file]);
  const isGenerated =
    language === 'elixir' && originals.some((path) => /^config\/(?!(runtime|dev|test)\.).*\.exs$/.test(path));
  for (const { path, kind } of originals.length > 0 ? walk(dir) : []) {
    const file = join(dir, path);
    const alike = kind === 'file' && sizeOf(file) > 0 ? (bySize.get(sizeOf(file)) ?? []) : [];
    const isCopy = alike.some((original) => digestOfFile(original) === digestOfFile(file));
    if (isCopy || (isGenerated && path === `releases/${version}/sys.config`))
      chmodSync(onDisk(file), lstatSync(onDisk(file)).mode & 0o700);
  }
  for (const each of [config.sysConfig, config.vmArgs]) {
    const file = join(dir, 'releases', version, each.name);
    each.private ||= existsSync(file) && isPrivate(file);
  }
}
