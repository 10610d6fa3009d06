import type { Diagnostic } from '../../../system/report/errors.js';
import { type Call, type Con, callsOf, nameAt } from '../config/con.js';
import { error, type Place, warning } from '../project/finding.js';
import { checkMinimum, checkSizes } from './limits.js';
import { checkNumbers, isWhole } from './osemain.js';
import { blockVariables } from './variables.js';

const recommendedSignals: number[] = [255, 1066, 4095, 1048575];
const recommendedStacks: number[] = [1023, 8191, 65535, 524288];

const neededVariables = [
  { name: 'HOME', example: '/ram', report: error },
  { name: 'ROOTDIR', example: '/ram/erlang', report: error },
  // The manual does not ask for these two, but the erl.exec.c that OTP ships stops without them.
  { name: 'EMU', example: 'beam', report: warning },
  { name: 'PROGNAME', example: 'start_erl', report: warning },
];

function findBlock(con: Con): Call | undefined {
  return callsOf(con, 'DEF_BLOCK').find((call) => nameAt(call, 0) === 'erl_block');
}

/** Where to report something that the file lacks. */
export function placeOfLack(con: Con): Place {
  return findBlock(con) ?? { file: con.file, line: 1 };
}

function checkBlock(con: Con): Diagnostic[] {
  const block = findBlock(con);
  if (block === undefined) {
    const sizes = [...recommendedSignals, ...recommendedStacks].join(', ');
    const hint = `add DEF_BLOCK(erl_block, 0, DEFAULT, USER_MODE, 8388608, ${sizes})`;
    return [error(placeOfLack(con), 'ose-missing-block', 'erl_block, the block of ERTS, is not defined', hint)];
  }
  if (!isWhole(block)) return [];
  return [
    ...checkNumbers(block, [4], ([pool = 0]) => checkMinimum(block, 'pool', "erl_block's pool", pool)),
    ...checkNumbers(block, [5, 6, 7, 8], (sizes) => checkSizes(block, 'signal', sizes, recommendedSignals)),
    ...checkNumbers(block, [9, 10, 11, 12], (sizes) => checkSizes(block, 'stack', sizes, recommendedStacks)),
  ];
}

function checkProcess(con: Con): Diagnostic[] {
  const call = callsOf(con, 'BG_PROC', 'PRI_PROC').find((each) => nameAt(each, 0) === 'erl_tmp');
  if (call && (!isWhole(call) || nameAt(call, call.args.length - 3) === 'erl_block')) return [];
  const message = `erl_tmp, by which ERTS finds its block, is not ${call ? 'in erl_block' : 'defined'}`;
  const hint = 'write BG_PROC(erl_tmp, erl_tmp, 64, erl_block, 0, NULL)';
  return [error(call ?? placeOfLack(con), 'ose-missing-process', message, hint)];
}

function checkHook(con: Con): Diagnostic[] {
  const hooks = callsOf(con, 'START_OSE_HOOK2');
  if (hooks.some((call) => nameAt(call, 0) === 'erlHooks')) return [];
  const message = 'erlHooks is not a start hook, so the shell will have no start_erl';
  return [error(hooks.at(-1) ?? placeOfLack(con), 'ose-missing-hook', message, 'add START_OSE_HOOK2(erlHooks) last')];
}

function checkVariables(con: Con): Diagnostic[] {
  const own = blockVariables(con, 'erl_block');
  const elsewhere = blockVariables(con, 'DEFAULT');
  const missing = neededVariables.flatMap(({ name, example, report }) => {
    if (own.has(name) && own.get(name)?.value !== '') return [];
    const place = own.get(name) ?? elsewhere.get(name) ?? { ...placeOfLack(con), name };
    const hint = `write BLOCK_VARIABLE(erl_block, ${name}, "${example}")`;
    return [report(place, 'ose-missing-variable', `${name} has no value in erl_block`, hint)];
  });
  // A bare name may be a macro of the SDK's, but nothing else can become a string.
  const unquoted = [...own.values()]
    .filter(({ value, written }) => value === undefined && !/^([A-Za-z_]|")/.test(written))
    .map((each) => error(each, 'ose-bad-value', `${each.name} is not a string`, 'put the value in double quotes'));
  return [...missing, ...unquoted];
}

/** What ERTS needs of the osemain.con that it is linked with. */
export function checkErlangBlock(con: Con): Diagnostic[] {
  return [checkBlock, checkProcess, checkHook, checkVariables].flatMap((check) => check(con));
}
