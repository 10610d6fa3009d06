import { join, resolve } from 'node:path';
import type { Explanation } from '../system/steps/step.js';
import { failedTest } from './config-log.js';
import { isNoise } from './lines.js';
import { applyRule, rules } from './rules.js';
import { type Clue, scanLog } from './scan.js';

export interface Failure {
  /** The failed step's log, which may be of any size. */
  log: string;
  /** Where the failed command ran. */
  cwd?: string;
}

const maxShown: number = 6;

const isFromMake = ({ text }: Clue): boolean => /^g?make(\[\d+\])?: \*\*\* /.test(text);
const isFromConfigure = ({ text }: Clue): boolean => /configure: error|\/configure failed!/.test(text);

function withNeighbours({ text, before, after }: Clue): string[] {
  const leadsIn = /^checking .*\.\.\. (no|not .*|support not .*)$|: in function /i.test(before);
  // A quoted line of source, or the rest of a message.
  const end = after.findIndex((line) => !/^(\s+\d*\s*\||%|\t|\* {2}| {8})/.test(line));
  return [...(leadsIn ? [before] : []), text, ...after.slice(0, end === -1 ? undefined : end)];
}

/** The first errors, the line that gave the cause, and the target that make was at. Outer makes only repeat that. */
function linesThatMatter(clues: Clue[], decisive: Clue | undefined): string[] {
  const errors = clues.filter((clue) => !isFromMake(clue)).slice(0, maxShown);
  const chosen = new Set([...errors, decisive, clues.find(isFromMake)]);
  const lines = clues.filter((clue) => chosen.has(clue)).flatMap(withNeighbours);
  return lines.filter((line) => !isNoise(line));
}

function findCause(texts: string[]): { text: string; verdict: Omit<Explanation, 'lines'> } | undefined {
  for (const rule of rules) {
    const text = texts.find((candidate) => rule.pattern.test(candidate));
    if (text !== undefined) return { text, verdict: applyRule(rule, text) };
  }
  return undefined;
}

/** Finds the lines of a log that tell why its last command failed and, where a rule knows them, the cause and the fix. */
export async function explainFailure({ log, cwd = '.' }: Failure): Promise<Explanation> {
  const scan = await scanLog(log);
  // Configure prints many complaints that it then gets over; only the one that it ends with counts.
  const fatal = scan.clues.findIndex(isFromConfigure);
  const clues = scan.clues.filter(({ text }, index) => index >= fatal || /space left|Killed|Exec format/.test(text));
  const texts = clues.map(({ text }) => text);

  // Only these errors are about the last test. Before any other, that test may have failed to no one's harm.
  const fromTest =
    texts.some((text) => /configure: error: in /.test(text)) && !texts.some((text) => /cannot run test/.test(text));
  const configLog = join(resolve(cwd, scan.configureFolder ?? '.'), 'config.log');
  const test = fatal !== -1 && (fromTest || findCause(texts) === undefined) ? await failedTest(configLog) : [];
  const found = findCause(fromTest ? [...texts, ...test] : texts);

  const decisive = clues.find(({ text }) => text === found?.text);
  const told = decisive !== undefined || clues.some((clue) => !isFromMake(clue));
  const lines = new Set([...(told ? [] : scan.lastLines), ...linesThatMatter(clues, decisive)]);
  const dug = test.length === 0 ? [] : [`the last test in ${configLog}:`, ...test.map((line) => `  ${line}`)];
  return { lines: [...lines, ...dug], ...found?.verdict };
}
