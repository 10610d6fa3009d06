import { isNoise, readable, readBlocks } from './lines.js';
import { matches, type Passage, rules } from './rules.js';

/** A line that may tell why a command failed. */
export interface Clue extends Passage {
  /** Its neighbours, which a compiler's or configure's message often needs. */
  before: string[];
  after: string[];
}

/** What a log says about its last command. */
export interface Scan {
  /** In order, and few enough to keep in memory. */
  clues: Clue[];
  /** The folder of the configure script that failed, where the log tells. */
  configureFolder?: string;
  lastLines: string[];
}

const failure: RegExp =
  /\berror:(?: |$)|\bERROR: |: \*\*\* |undefined reference|\.[ehxy]rl:\d+(?::\d+)?: (?!Warning|\d)|Segmentation fault/;
/** GNU ld says "error" of few of its errors. */
const fromLinker: RegExp =
  /(?:^|[/-])ld(?:\.\w+)?: (?!.*(?:warning|NOTE): |.*: in function |use the --help|skipping)|relocation truncated to fit/;
const enteredFolder: RegExp = /^=== (?:Running configure in (.*) ===|configuring in \S+ \((.*)\))$/;
const namedFolder: RegExp = /^ERROR: (.*)\/configure failed!|^configure: error: in [`'](.*)':$/;

const command: RegExp = /^\$ /;

// One pass over a block finds the few lines that are worth taking apart.
const anyPattern: string = [
  command,
  failure,
  fromLinker,
  enteredFolder,
  namedFolder,
  ...rules.map(({ pattern }) => pattern),
]
  .map(({ source }) => source)
  .join('|');

const maxClues: number = 200;
/** So much of a log's end is searched for every pattern; the rest, only where a failure shows. */
const thoroughLength: number = 4 * 1024 * 1024;
const endingLength: number = 32 * 1024;

function lineAt(block: string, start: number): string {
  return block.slice(start, Math.max(start, block.indexOf('\n', start)));
}

function clueAt(block: string, start: number, text: string): Clue {
  const before = block
    .slice(Math.max(0, start - 8192), start)
    .split('\n')
    .slice(-9, -1)
    .map(readable);
  const after = block
    .slice(block.indexOf('\n', start) + 1, start + 8192)
    .split('\n', 4)
    .map(readable);
  return { text, before, after, around: [...before.slice(-1), ...after].join('\n') };
}

/** Streams a step's log. Its earlier commands, each after a `$ ` line, succeeded, so what they printed is forgotten. */
export async function scanLog(path: string): Promise<Scan> {
  const scan: Omit<Scan, 'lastLines'> = { clues: [] };
  let ending = '';
  const matched = new Set<unknown>();
  let entered: string | undefined;

  const look = (block: string, start: number): void => {
    const text = readable(lineAt(block, start));
    if (command.test(text)) {
      Object.assign(scan, { clues: [], configureFolder: undefined });
      matched.clear();
      entered = undefined;
      return;
    }
    entered = enteredFolder.exec(text)?.slice(1).join('') ?? entered;
    if (isNoise(text)) return;
    scan.configureFolder ??=
      namedFolder.exec(text)?.slice(1).join('') ?? (text.includes('configure: error') ? entered : undefined);
    const hasRoom = scan.clues.length < maxClues && (failure.test(text) || fromLinker.test(text));
    const candidates = rules.filter((rule) => !matched.has(rule) && rule.pattern.test(text));
    if (!hasRoom && candidates.length === 0) return;
    const clue = clueAt(block, start, text);
    const fresh = candidates.filter((rule) => matches(rule, clue));
    if (hasRoom || fresh.length > 0) scan.clues.push(clue);
    for (const rule of fresh) matched.add(rule);
  };

  for await (const { block, unread } of readBlocks(path)) {
    const signs = scan.clues.length < maxClues ? ['\n$ ', 'error: ', 'ERROR: ', ': *** '] : ['\n$ '];
    const worthIt = unread <= thoroughLength || signs.some((sign) => block.includes(sign));
    ending = (ending + block.slice(-endingLength)).slice(-endingLength);
    if (!worthIt) continue;
    const finder = new RegExp(anyPattern, 'gm');
    for (let match = finder.exec(block); match !== null; match = finder.exec(block)) {
      const start = block.lastIndexOf('\n', match.index) + 1;
      look(block, start);
      finder.lastIndex = block.indexOf('\n', start) + 1;
    }
  }
  const last = ending
    .slice(Math.max(0, ending.lastIndexOf('\n$ ')))
    .split('\n')
    .map(readable);
  return { ...scan, lastLines: last.filter((line) => !isNoise(line)).slice(-15) };
}
