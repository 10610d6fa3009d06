import { sizeField } from './archive.js';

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

function list(words: string[]): Buffer[] {
  return [sizeField(words.length), ...words.map((word) => Buffer.from(`${word}\0`))];
}

/** The settings and the archive, as `read_payload` in templates/exe/unpack.h reads them. */
export function payloadOf(
  name: string,
  folder: string,
  { script = [], commands, epmd = [], variables }: Launching,
  archive: Buffer,
): Buffer {
  const assignments = Object.entries(variables).map((pair) => pair.join('='));
  const lists = [[name, folder], script, epmd, assignments, Object.keys(commands), ...Object.values(commands)];
  return Buffer.concat([...lists.flatMap(list), sizeField(archive.length), archive]);
}
