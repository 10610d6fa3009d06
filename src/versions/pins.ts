// Finds the versions that a project fixes for asdf and mise, in the files and the order that those tools use.

import { basename, dirname, join, resolve } from 'node:path';
import { readTextFile } from '../readers/text/decode.js';
import { readToml, type TomlTable, tableOf } from '../readers/text/toml.js';
import { statusOf } from '../system/files/stamp.js';
import { listFolder } from '../system/files/walk.js';

export const buildTools = ['elixir', 'rebar3', 'gleam'] as const;

export type BuildTool = (typeof buildTools)[number];

export type Pinnable = 'erlang' | BuildTool;

/** A version as the user wrote it. It is only judged once its tool is needed. */
export interface Pin {
  text: string;
  /** The file that has it, or else the flag. */
  file?: string;
  line?: number;
  flag?: string;
  /** The versions that mise's lock file has for the tool. */
  locked?: string[];
  /** Why it cannot be used, and the fix. */
  fault?: [message: string, hint: string];
}

export type Pins = Partial<Record<Pinnable, Pin>>;

/** A short name, or that of one of mise's backends, such as `core:erlang` or `aqua:gleam-lang/gleam`. */
const toolName: RegExp =
  /^(?:core:|(?:asdf|vfox):(?:[\w.-]+\/(?:asdf|vfox|mise)-)?|(?:aqua|github|ubi):(?:erlang|elixir-lang|gleam-lang)\/)?(erlang|elixir|rebar3?|gleam)$/;

function toolOf(key: string, version: string): Pinnable | undefined {
  const name = toolName.exec(key)?.[1];
  // The plugin of this name also installs rebar 2, which is another program.
  if (name === 'rebar') return version.startsWith('2.') ? undefined : 'rebar3';
  return name as Pinnable | undefined;
}

function isFile(path: string): boolean {
  return statusOf(path)?.isFile() ?? false;
}

/** Of several versions on a line, the first is the one in use. */
function readToolVersions(file: string): Pins {
  const pins: Pins = {};
  const lines = readTextFile(file, { maxBytes: 100_000, what: 'list of versions', comments: 'shell' }).split('\n');
  for (const [index, whole] of lines.entries()) {
    const [key = '', text] = (whole.split('#')[0] ?? '').trim().split(/\s+/);
    const tool = text && toolOf(key.replace(/:$/, ''), text);
    if (!tool) continue;
    const earlier = pins[tool];
    pins[tool] ??= { text, file, line: index + 1 };
    if (earlier && earlier.text !== text) {
      const message = `${key} is also ${text} on line ${index + 1}; asdf takes the first line, and mise the last`;
      earlier.fault = [message, 'remove one of the two'];
    }
  }
  return pins;
}

function isForThisMachine({ os }: TomlTable): boolean {
  const system = process.platform === 'darwin' ? ['macos', 'darwin'] : [process.platform];
  const names = ['unix', ...system, ...system.map((name) => `${name}/${process.arch}`)];
  return os === undefined || [os].flat().some((name) => names.includes(String(name)));
}

function pinOf(entry: unknown): Pick<Pin, 'text' | 'fault'> {
  const table = tableOf(entry);
  const scope = ['prefix', 'ref', 'path'].find((key) => key in table);
  const value = table.version ?? (scope ? table[scope] : entry);
  if (typeof value === 'string') return { text: scope && !table.version ? `${scope}:${value}` : value };
  // As a number, 27.10 could not be told from 27.1.
  return { text: '', fault: ['the version is not a string', 'put it in double quotes'] };
}

function lockedVersions(config: string, key: string): string[] {
  const inFragments = basename(dirname(config)) === 'conf.d';
  const name = inFragments ? '../mise.lock' : basename(config).replace(/^\.?\w+(.*)toml$/, 'mise$1lock');
  const file = join(dirname(config), name);
  const entries = isFile(file) ? [tableOf(readToml(file, 'lock file').tools)[key] ?? []].flat() : [];
  return entries.map((entry) => String(tableOf(entry).version));
}

function readMise(file: string, includers: string[] = []): Pins {
  const { tools, include = [] } = readToml(file, 'mise configuration');
  const included = [include].flat().map((path) => resolve(dirname(file), String(path)));
  const pins: Pins = {};
  for (const other of included.filter((path) => isFile(path) && !includers.includes(path))) {
    Object.assign(pins, readMise(other, [...includers, file]));
  }
  for (const [key, value] of Object.entries(tableOf(tools))) {
    const entry = [value].flat().find((each) => isForThisMachine(tableOf(each)));
    const pin = pinOf(entry);
    const tool = entry === undefined ? undefined : toolOf(key, pin.text);
    if (tool) pins[tool] = { ...pin, file, locked: lockedVersions(file, key) };
  }
  return pins;
}

/** mise's files in one folder. A later one wins. */
function miseFiles(folder: string): string[] {
  const fragments = (parent: string): string[] =>
    listFolder(join(folder, parent, 'conf.d'))
      .map(({ name }) => name)
      .filter((name) => /^[^.].*\.toml$/.test(name))
      .sort()
      .map((name) => `${parent}/conf.d/${name}`);
  const grouped = ['.config/mise/config', '.config/mise/mise', '.config/mise'];
  const stems = ['.mise/config', 'mise/config', '.rtx', 'mise', '.mise'];
  const overlays = ['.config/mise/config', '.config/mise', 'mise/config', 'mise', '.mise/config', '.mise'];
  const named = (list: string[], suffix: string): string[] => list.map((stem) => `${stem}${suffix}.toml`);
  const environments = process.env.MISE_ENV?.split(',').filter(Boolean) ?? [];
  return [
    ...fragments('.config/mise'),
    ...named(grouped, ''),
    ...fragments('.mise'),
    ...named(stems, ''),
    ...named([...grouped, ...stems], '.local'),
    ...environments.flatMap((name) => [...named(overlays, `.${name}`), ...named(overlays, `.${name}.local`)]),
  ].map((name) => join(folder, name));
}

/** The pins in a folder and above it. For each tool the nearest wins, and in one folder mise's files beat asdf's. */
export function findPins(folder: string): Pins {
  const above = dirname(folder) === folder ? {} : findPins(dirname(folder));
  const asdf = [join(folder, '.tool-versions')].filter(isFile).map(readToolVersions);
  const mise = miseFiles(folder).filter(isFile);
  return Object.assign(above, ...asdf, ...mise.map((file) => readMise(file)));
}
