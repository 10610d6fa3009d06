import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { schemaProblems } from '../../readers/text/schema.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { withoutSecret } from '../../system/network/fetching.js';
import { download } from '../../system/network/http.js';
import type { Context } from '../../system/report/context.js';
import { StepError } from '../../system/report/errors.js';

const maxBytes: number = 64 * 1024 * 1024;

export const text: object = { type: 'string' };

export function list(items: object): object {
  return { type: 'array', items };
}

export function record(properties: Record<string, object>, required: string[] = []): object {
  return { type: 'object', properties, required };
}

/** A file's value, or nothing if it is too large, is not JSON, or does not fit the schema. */
export function readJson<T>(file: string, schema: object): T | undefined {
  if (statSync(file).size > maxBytes) return undefined;
  try {
    const value = JSON.parse(new TextDecoder().decode(readFileSync(file)));
    return schemaProblems(schema, value).length === 0 ? value : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Gets a document, or posts `query`. A proxy's page or an error in its place must not pass for "nothing found". */
export function fetchJson<T>(url: string, schema: object, context: Context, query?: object): Promise<T> {
  return withScratchFolder(async (folder) => {
    const file = join(folder, 'answer');
    if (!(await download(url, file, context, { post: query, limit: maxBytes })))
      throw new StepError(`${withoutSecret(url)} was not found`);
    const value = readJson<T>(file, schema);
    if (value === undefined) throw new StepError(`${withoutSecret(url)} gave something else than its data`);
    return value;
  });
}
