// What these tests share. They reach the product only as a user does: by ./build and by the package's name.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';

export const promisedPath = (...names) => join(import.meta.dirname, ...names);

/** The `NAME: TEXT` lines of a data file. */
export function promisedLines(file) {
  const lines = readFileSync(promisedPath(file), 'utf8').trim().split('\n');
  return lines.filter((line) => !line.startsWith('#')).map((line) => /^(.*?): (.*)$/.exec(line).slice(1));
}

/** A file that version 0.1.0 wrote, with its `@NAME@` placeholders filled in. */
export function sample(name, places = {}) {
  return readFileSync(promisedPath('samples', name), 'utf8').replace(/@([A-Z]+)@/g, (all, key) => places[key] ?? all);
}

/** More than was promised is fine. */
export function assertKept(what, promised, present) {
  assert.ok(promised.length > 0, `nothing is promised of ${what}`);
  const gone = [...new Set(promised)].filter((each) => !present.includes(each));
  assert.ok(gone.length === 0, `gone from ${what}: ${gone.join(', ')}`);
}

/** Each key's path, such as `steps[].id`. The keys of the fields named in `maps` are data, and count as `*`. */
export function fieldsOf(value, maps = [], path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, maps, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => {
    const field = path === '' ? key : `${path}.${maps.includes(path) ? '*' : key}`;
    return [field, ...fieldsOf(inner, maps, field)];
  });
}

export const sha256 = (data) => createHash('sha256').update(data).digest('hex');

/** A cache entry of version 1: a checksum of its name and its JSON, then the JSON. */
export const sealed = (key, body) => `${sha256(key + body)}\n${body}`;

/** Where in a cache this content belongs. */
export const blobPath = (content) => `v1/blobs/${sha256(content).slice(0, 2)}/${sha256(content)}`;
