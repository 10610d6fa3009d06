import type { Diagnostic } from '../../../system/report/errors.js';
import { type Call, type Con, callsOf, nameAt } from '../config/con.js';
import { evaluate } from '../config/expression.js';
import { error, warning } from '../project/finding.js';
import { checkPriority } from './limits.js';

/** The macros that OTP's sources show, with the argument that names a block. All others pass through. */
const knownMacros: Map<string, { arity: number; block?: number }> = new Map([
  ['SEPARATELY_LINKED', { arity: 1 }],
  ['USER_START', { arity: 1 }],
  ['DEF_BLOCK', { arity: 13 }],
  ['PRI_PROC', { arity: 7, block: 4 }],
  ['BG_PROC', { arity: 6, block: 3 }],
  ['BLOCK_VARIABLE', { arity: 3, block: 0 }],
  ['PROC_VARIABLE', { arity: 3 }],
  ['START_OSE_HOOK2', { arity: 1 }],
]);

export function isWhole({ macro, args }: Call): boolean {
  return args.length === (knownMacros.get(macro)?.arity ?? args.length);
}

/** Judges the numbers at `indexes`, or says that it could not. */
export function checkNumbers(call: Call, indexes: number[], judge: (numbers: number[]) => Diagnostic[]): Diagnostic[] {
  const numbers = indexes.map((index) => evaluate(call.args[index] ?? []));
  const unknown = indexes[numbers.indexOf(undefined)];
  if (unknown === undefined) return judge(numbers as number[]);
  const message = `"${nameAt(call, unknown)}" in ${call.macro} is not a number here, so it is not checked`;
  return [warning(call, 'ose-not-checked', message, 'write the number, or #define it in this file')];
}

function checkCall(call: Call, blocks: Set<string>): Diagnostic[] {
  const { arity, block } = knownMacros.get(call.macro) ?? {};
  if (!isWhole(call)) {
    const message = `${call.macro} takes ${arity} arguments, not ${call.args.length}`;
    return [error(call, 'ose-syntax', message, 'look for a missing or an extra comma or parenthesis')];
  }
  if (block !== undefined && !blocks.has(nameAt(call, block))) {
    const message = `${call.macro} names the block ${nameAt(call, block)}, which no DEF_BLOCK defines`;
    return [error(call, 'ose-unknown-block', message, `use one of ${[...blocks].slice(0, 10).join(', ')}`)];
  }
  if (call.macro !== 'PRI_PROC') return [];
  return checkNumbers(call, [3], ([priority = 0]) => checkPriority(call, `${nameAt(call, 0)}'s priority`, priority));
}

/** The rules for any osemain.con. `isModule` is undefined where the file's place does not tell. */
export function checkOsemain(con: Con, isModule: boolean | undefined, expectedBlocks: string[]): Diagnostic[] {
  const blocks = new Set(['DEFAULT', ...expectedBlocks, ...callsOf(con, 'DEF_BLOCK').map((call) => nameAt(call, 0))]);
  const [wrong, right, kind] = isModule ? ['NO', 'YES', 'a load module'] : ['YES', 'NO', 'a kernel image'];
  const linkage = callsOf(con, 'SEPARATELY_LINKED')
    .filter((call) => isModule !== undefined && nameAt(call, 0) === wrong)
    .map((call) => error(call, 'ose-linkage', `this file is for ${kind}`, `write SEPARATELY_LINKED(${right})`));
  return [...linkage, ...con.calls.flatMap((call) => checkCall(call, blocks))];
}
