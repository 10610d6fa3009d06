import { join, resolve } from 'node:path';
import type { Explanation } from '../system/steps/step.js';
import type { Rule } from './causes/rule.js';
import { failedTest } from './config-log.js';
import { isNoise, shorten } from './lines.js';
import { applyRule, matches, type Passage, rules } from './rules.js';
import { type Clue, type Scan, scanLog } from './scan.js';

export interface Failure {
  /** The failed step's log, which may be of any size. */
  log: string;
  /** Where the failed command ran. */
  cwd?: string;
}

const maxShown: number = 6;

const isFromMake = ({ text }: Clue): boolean => /^g?make(\[\d+\])?: \*\*\* /.test(text);
const isFromConfigure = ({ text }: Clue): boolean => /configure: error|\/configure failed!/.test(text);

/** A compiler's word that its linker or assembler failed, which has already said why. */
const isSummary = ({ text }: Clue): boolean => /ld returned \d+ exit|(linker|assembler) command failed/.test(text);

function withNeighbours({ text, before, after }: Clue): string[] {
  const leadsIn = /^checking .*\.\.\. (no|not .*|support not .*)$|: (in )?function \S+:$|: in function /i;
  // clang quotes a line of source bare, and then points into it.
  if (/^\s*~*\^/.test(after[1] ?? '')) return [text, ...after.slice(0, 2)];
  // A quoted line of source, or the rest of a message.
  const end = after.findIndex((line) => !/^(\s+\d*\s*\||%|\t|\* {2}| {8}|>>> | {2}(Instruction|Error):)/.test(line));
  return [
    ...before.slice(-1).filter((line) => leadsIn.test(line)),
    text,
    ...after.slice(0, end === -1 ? undefined : end),
  ];
}

/** The first errors, the line that gave the cause, and the target that make was at. Outer makes only repeat that. */
function linesThatMatter({ lastLines }: Scan, clues: Clue[], decisive: Passage | undefined): string[] {
  const errors = clues.filter((clue) => !isFromMake(clue) && !isSummary(clue)).slice(0, maxShown);
  const chosen = new Set([...errors, decisive, clues.find(isSummary), clues.find(isFromMake)]);
  const lines = clues.filter((clue) => chosen.has(clue)).flatMap(withNeighbours);
  // A tool whose wording we do not know has had its say just before it was reported to have failed.
  const told = errors.length > 0 || decisive !== undefined;
  const [first] = clues;
  const leadUp = first?.before.slice(first.before.findLastIndex((line) => line.startsWith('$ ')) + 1) ?? lastLines;
  return [...new Set([...(told ? [] : leadUp), ...lines])].filter((line) => !isNoise(line));
}

function findCause(passages: Passage[]): { rule: Rule; passage: Passage } | undefined {
  for (const rule of rules) {
    const passage = passages.find((candidate) => matches(rule, candidate));
    if (passage !== undefined) return { rule, passage };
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
  const stated = findCause(clues);

  // Only these errors are about the last test. Before any other, that test may have failed to no one's harm.
  const fromTest =
    stated?.rule.followsTest ||
    (texts.some((text) => /configure: error: in /.test(text)) && !texts.some((text) => /cannot run test/.test(text)));
  const configLog = join(resolve(cwd, scan.configureFolder ?? '.'), 'config.log');
  const test = fatal !== -1 && (fromTest || stated === undefined) ? await failedTest(configLog) : [];
  const found = fromTest ? findCause([...clues, ...test.map((text) => ({ text, around: test.join('\n') }))]) : stated;

  const dug = test.length === 0 ? [] : [`the last test in ${configLog}:`, ...test.map((line) => `  ${shorten(line)}`)];
  const lines = [...linesThatMatter(scan, clues, found?.passage).map(shorten), ...dug];
  if (found === undefined) return { lines };
  const { cause, fix } = applyRule(found.rule, found.passage.text);
  return { lines, cause: cause + ((await found.rule.inquire?.(resolve(cwd))) ?? ''), fix };
}
