import { createReadStream, statSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';

const maxLineLength: number = 64 * 1024;
const searchedLength: number = 2000;
const shownLength: number = 300;

/** Gives a file of any size as blocks of whole lines. Latin-1 keeps that cheap; `readable` undoes it. */
export async function* readBlocks(path: string): AsyncGenerator<{ block: string; unread: number }> {
  let rest = '';
  let unread = statSync(path).size;
  for await (const piece of createReadStream(path, { encoding: 'latin1', highWaterMark: 1024 * 1024 })) {
    const text = rest + (piece as string);
    unread -= (piece as string).length;
    const end = text.lastIndexOf('\n') + 1;
    rest = text.slice(end, end + maxLineLength);
    if (end > 0) yield { block: text.slice(0, end), unread };
  }
  if (rest !== '') yield { block: `${rest}\n`, unread };
}

/** A line of a block in UTF-8, without colours, and no longer than is worth searching. */
export function readable(line: string): string {
  const half = searchedLength / 2;
  const short = line.length > searchedLength ? `${line.slice(0, half)} ... ${line.slice(-half)}` : line;
  return stripVTControlCharacters(Buffer.from(short, 'latin1').toString())
    .replace(/[^\P{Cc}\t]/gu, '')
    .trimEnd();
}

/** A line as people should see it. Long folders give way first, since a linker's message stands between its paths. */
export function shorten(line: string): string {
  if (line.length <= shownLength) return line;
  const brief = line.replace(/(?<![\w.+/-])(?:\/[\w.+-]+){3,}(?=\/[\w.+-]+\/[\w.+-])/g, '...');
  const half = shownLength / 2;
  return brief.length > shownLength ? `${brief.slice(0, half)} ... ${brief.slice(-half)}` : brief;
}

/** Lines that look like the cause of a failure, and never are. */
const noise: RegExp[] = [
  // autoconf tries every way of asking a compiler for its version.
  /(unrecognized|unknown|unsupported) (command.line )?(option|argument).{0,3}-(V|qversion|version)\b/,
  /fatal error: no input files/,
  // The top configure kills its process group after a failure, and may not have one.
  /kill: .*No such process/,
  /^make(\[\d+\])?: (Entering|Leaving) directory|^make(\[\d+\])?: \*\*\* Waiting for unfinished jobs/,
  /Error \d+ \(ignored\)$/,
  /^\s*$|^compilation terminated\.$|^\d+ errors? generated\.$|^(\* ){10}/,
];

export function isNoise(line: string): boolean {
  return noise.some((pattern) => pattern.test(line));
}
