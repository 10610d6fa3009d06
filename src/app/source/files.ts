import { cpSync, existsSync, readFileSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { parseTerms } from '../../readers/terms/parse.js';
import type { Term } from '../../readers/terms/types.js';
import type { CommentStyle } from '../../readers/text/comments.js';
import { declareUtf8, readTextFile } from '../../readers/text/decode.js';
import { listFolder } from '../../system/files/walk.js';

/** The first of the names that exists in the folder, as a path. */
export function firstPresent(folder: string, names: string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((path) => existsSync(path));
}

export function childrenOf(folder: string): string[] {
  return listFolder(folder).map(({ name }) => join(folder, name));
}

export function findLicense(folder: string): string | undefined {
  const entry = listFolder(folder).find((each) => /^(licen[cs]e|copying)(\.\w+)?$/i.test(each.name) && each.isFile());
  return entry && join(folder, entry.name);
}

/** Give `comments` unless they go into a package. */
export function readUsersText(path: string, comments?: CommentStyle, maxBytes: number = 4_000_000): string {
  return declareUtf8(readTextFile(path, { maxBytes, what: 'file', comments }));
}

export function readUsersTerms(path: string): Term[] {
  return parseTerms(readUsersText(path, 'erlang'), path);
}

/** The user's file that one of a release is a copy of, so that messages name what they can edit; or else the copy. */
export function originalOf(copy: string, project: string): string {
  const files = ['config', 'rel', ''].flatMap((part) =>
    listFolder(join(project, part)).flatMap((entry) => (entry.isFile() ? join(project, part, entry.name) : [])),
  );
  const isAlike = (file: string): boolean =>
    basename(file).includes(basename(copy)) &&
    file.endsWith('.src') === copy.endsWith('.src') &&
    readFileSync(file).equals(readFileSync(copy));
  return files.find(isAlike) ?? copy;
}

/** Copies a file or a folder, if it is there. Links are followed, because rebar3 and mix point them at the project. */
export function copyResolved(from: string, to: string, keep: (path: string) => boolean = (): boolean => true): void {
  const filter = (path: string): boolean => {
    const status = statSync(path, { throwIfNoEntry: false });
    return status !== undefined && (status.isFile() || status.isDirectory()) && keep(relative(from, path));
  };
  if (existsSync(from)) cpSync(from, to, { recursive: true, dereference: true, preserveTimestamps: true, filter });
}
