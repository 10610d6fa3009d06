import type { Diagnostic } from '../../../system/report/errors.js';
import { type Board, placeOf } from '../config/board.js';
import type { SettingName } from '../config/settings.js';
import { error } from '../project/finding.js';
import { addressSpace, checkInside, imageRange, ramRange } from './memory.js';

const programLists = ['STATIC_PORT_PROGS', 'STATIC_DRIVERS', 'MODULE_PORT_PROGS', 'MODULE_DRIVERS'] as const;

/** The rules between a board file's settings. */
export function checkBoard(board: Board): Diagnostic[] {
  const findings: Diagnostic[] = [];
  const refuse = (name: SettingName, message: string, hint: string): void =>
    void findings.push(error(placeOf(board, name), 'ose-bad-setting', message, hint));
  const listOf = new Map<string, string>();
  for (const list of programLists) {
    for (const name of board[list]) {
      if (listOf.has(name)) refuse(list, `${name} is also in ${listOf.get(name)}`, 'ERTS knows each by name; keep one');
      listOf.set(name, list);
    }
    if (board.OSE === '5' && list.startsWith('STATIC') && board[list].length > 0) {
      refuse(
        list,
        `${list} is for OSE Delta only`,
        "on OSE 5, link drivers in with configure's --enable-static-drivers",
      );
    }
  }
  if (board.OSE === '5') {
    if (board.TOOLS === 'diab') refuse('TOOLS', "OTP's OSE 5 port is built with GNU tools", 'write TOOLS=gnu');
    return findings;
  }
  if (board.IMAGE_START % 4 !== 0) {
    refuse('IMAGE_START', 'IMAGE_START is not a multiple of 4', 'align it, as PowerPC instructions must be');
  }
  if (board.IMAGE_MAX_LENGTH === 0) refuse('IMAGE_MAX_LENGTH', 'IMAGE_MAX_LENGTH is 0', 'give the room for the image');
  return [
    ...findings,
    ...checkInside(ramRange(board), addressSpace),
    ...checkInside(imageRange(board), ramRange(board)),
  ];
}
