/** In a launcher's words, this stands for the unpacked folder. */
export const unpackedFolder: string = '\x01';
/** And this for the name that it was started by. */
export const ownName: string = '\x02';

/** What a launcher starts once it has unpacked. Each list is a program and its arguments, which the user's follow. */
export interface Launching {
  /** The bundle's own start script, where there is a shell to run it. */
  script?: string[];
  /** Otherwise: by the user's first argument, or under '' for a program that takes them all. */
  commands: Record<string, string[]>;
  /** Run before a command that has a name. */
  epmd?: string[];
  variables: Record<string, string>;
}

/** A C string. Every byte that could mean something else is written in octal. */
export function cString(text: string): string {
  const escaped = Buffer.from(text)
    .toString('latin1')
    .replace(/[^\w ./+=:,-]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return `"${escaped}"`;
}

/** The settings.h of templates/exe. */
export function settingsHeader(
  name: string,
  folder: string,
  archiveSize: number,
  { script = [], commands, epmd = [], variables }: Launching,
): string {
  const list = (words: string[]): string => `{${[...words.map(cString), '0'].join(', ')}}`;
  const rows = Object.entries(commands).map(
    ([command, words]) => `{${command ? cString(command) : 0}, (const char *const[])${list(words)}}`,
  );
  const lists = { script, epmd, variables: Object.entries(variables).map((pair) => pair.join('=')) };
  return [
    `#define NAME ${cString(name)}`,
    `#define FOLDER ${cString(folder)}`,
    `#define ARCHIVE_SIZE ${archiveSize}u`,
    ...Object.entries(lists).map(([variable, words]) => `static const char *const ${variable}[] = ${list(words)};`),
    `static const struct { const char *name; const char *const *words; } commands[] = {${[...rows, '{0, 0}'].join(', ')}};`,
    '',
  ].join('\n');
}
