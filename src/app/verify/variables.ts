import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Release } from '../../release/layout/read.js';
import { namesSecret } from '../../system/exec/command.js';
import { serviceEnvironmentFile } from '../bundle/paths.js';
import type { VerifySettings } from '../config/settings.js';

export type Variables = Record<string, string>;

function textOf(file: string): string {
  return existsSync(file) ? readFileSync(file, 'utf8') : '';
}

/** The bundle's `service.env`, with `app.verify.env` over it. */
export function applicationVariables({ root, name }: Release, given: VerifySettings['env'] = {}): Variables {
  const lines = textOf(join(root, serviceEnvironmentFile(name))).matchAll(/^(\w+)="([^\n]*)"$/gm);
  const service = [...lines].map(([, key, value = '']) => [key, value.replace(/\\(["$`\\])/g, '$1')]);
  const own = Object.entries(given).map(([key, value]) => [key, value ?? process.env[key]]);
  return Object.fromEntries([...service, ...own.filter(([, value]) => value !== undefined)]);
}

/** Shorter values, such as `true`, would hide innocent words. */
const shortestSecret: number = 6;

/** A node's crash report prints its configuration, and may end up in the log of a CI service. */
export function withoutSecrets(text: string, env: Variables): string {
  return Object.entries(env)
    .filter(([name, value]) => value.length >= shortestSecret && (namesSecret(name) || /:\/\/[^/]*@/.test(value)))
    .reduce((shown, [name, value]) => shown.replaceAll(value, () => `$${name}`), text);
}

/** A variable that a file of the bundle needs, and does not get. */
export interface MissingVariable {
  name: string;
  file: string;
}

const elixirRead: RegExp = /System\.(fetch_env!?|get_env)[( ]\s*"(\w+)"(\)?\s*\|\|\s*raise\b)?/g;

function namesIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].flatMap(([, name]) => name ?? []);
}

/** `runtime.exs` stops at its first missing variable. Those that it is sure to demand next are named with it. */
function missingInElixir(text: string, output: string): string[] {
  if (!/runtime\.exs|Config provider/.test(output)) return [];
  const reads = [...text.replace(/^\s*#.*/gm, '').matchAll(elixirRead)];
  const blamed = reads.filter(([, , name]) => new RegExp(`\\b${name}\\b`).test(output));
  const demanded = reads.filter(([, call, , raises]) => call === 'fetch_env!' || raises);
  return blamed.length === 0 ? [] : [...blamed, ...demanded].flatMap(([, , name]) => name ?? []);
}

/** The variables for want of which a node may have failed with this output. */
export function missingVariables({ root, name }: Release, env: Variables, output: string): MissingVariable[] {
  const read = (file: string): string => textOf(join(root, 'releases', name, file));
  const placeholders = (file: string, comment: RegExp): MissingVariable[] =>
    namesIn(read(file).replace(comment, ''), /\$\{([A-Za-z_]\w*)\}/g).map((each) => ({ name: each, file }));
  const suffixes = env.RELX_REPLACE_OS_VARS ? ['.src', ''] : ['.src'];
  const wanted = [
    ...suffixes.flatMap((suffix) => placeholders(`vm.args${suffix}`, /^\s*#.*/gm)),
    ...suffixes.flatMap((suffix) => placeholders(`sys.config${suffix}`, /^\s*%.*/gm)),
    ...missingInElixir(read('runtime.exs'), output).map((each) => ({ name: each, file: 'runtime.exs' })),
    ...namesIn(output, /environment variable "?([A-Z_][A-Z0-9_]*)"? (?:is missing|because it is not set)/g).map(
      (each) => ({ name: each, file: 'the application' }),
    ),
  ];
  // The start scripts set these themselves.
  const isSet = (each: string): boolean => each in env || /^(RELEASE_|REL_|ROOTDIR$|BINDIR$|PWD$)/.test(each);
  return wanted.filter(
    (each, index) => !isSet(each.name) && wanted.findIndex((other) => other.name === each.name) === index,
  );
}
