import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { isTree, readTree } from '../../../otp/tree.js';
import { readElf } from '../../../readers/elf/read.js';
import { findProgram, requireTools } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { type Diagnostic, InputError } from '../../../system/report/errors.js';
import { describeCpu } from '../../../target/cpus.js';
import { type Board, boardFileName, placeOf } from '../config/board.js';
import { requirePort } from '../config/port.js';
import type { Generation, SettingName } from '../config/settings.js';
import { error, refuseErrors } from '../project/finding.js';
import type { Inputs, Lack } from './inputs.js';
import { isPowerPc } from './inspect.js';

const debianPrefix: string = 'powerpc-linux-gnu-';

const hints: Record<string, string> = {
  SDK_ROOT: "set SDK_ROOT to your copy of Enea's OSE SDK, which does not come with otp-cross",
  OTP_TOP: 'set OTP_TOP to an OTP tree that is built for OSE',
  ERTS_OBJECTS: 'build OTP for OSE in OTP_TOP, or correct ERTS_OBJECTS',
  EPMD_OBJECTS: 'build OTP for OSE in OTP_TOP, or correct EPMD_OBJECTS',
  ERTS_DEBUG_OBJECTS: 'build the emulator in OTP_TOP with TYPE=debug, or correct ERTS_DEBUG_OBJECTS',
};

/** Each list of folders is printed once; `seen` holds those that have been. */
function describeSearch(what: string, folders: string[], seen: Set<string>): string {
  const list = folders.join(', ');
  if (seen.has(list)) return ' (in the same folders)';
  seen.add(list);
  return `\n  looked ${what === 'source' ? 'for .c and .s ' : ''}in ${list}`;
}

/** One finding for each setting, so that a missing SDK is a page and not a flood. */
function describeLacks(board: Board, lacks: Lack[]): Diagnostic[] {
  const keyOf = ({ what, setting }: Lack): string => `${what} ${setting}`;
  const seen = new Set<string>();
  return [...new Map(lacks.map((lack) => [keyOf(lack), lack]))].map(([key, { what, setting, searched }]) => {
    const names = [...new Set(lacks.filter((lack) => keyOf(lack) === key).map(({ name }) => name))];
    const looked = searched ? describeSearch(what, searched, seen) : '';
    const place = setting ? placeOf(board, setting) : { file: board.file, line: null };
    const hint = setting ? (hints[setting] ?? `supply it, or change ${setting} in ${boardFileName}`) : 'write it';
    return error(place, 'ose-missing', `missing ${what}: ${names.join(', ')}${looked}`, hint);
  });
}

function programSetting(board: Board, program: string): SettingName {
  if (/^(lm_\w+|insert_conf)$/.test(basename(program))) return 'SDK_BIN';
  return program.startsWith(board.GNU_PREFIX) && !/^d\w+$/.test(basename(program)) ? 'GNU_PREFIX' : 'DIAB_BIN';
}

function checkObject(board: Board, path: string): Diagnostic[] {
  const elf = readElf(path);
  if (path.endsWith('.a') || (elf?.type === 'relocatable' && isPowerPc(elf))) return [];
  const found = elf ? `its type is ${elf.type} and its CPU ${describeCpu(elf)}` : 'it is not an ELF file';
  const message = `${path} is not a relocatable 32-bit big-endian PowerPC object: ${found}`;
  return [error({ file: board.file, line: null }, 'ose-wrong-object', message, 'use the objects of a build for OSE')];
}

/** Returns if every file and program is there; otherwise the error lists all that are not. */
export async function requireInputs(
  board: Board,
  inputs: Inputs[],
  programs: string[],
  context: Context,
): Promise<void> {
  if (isTree(board.OTP_TOP)) requirePort(readTree(board.OTP_TOP), board.OSE as Generation);
  const files = inputs.flatMap(({ lacks }) => lacks);
  const absent = programs.filter((program) => findProgram(program) === undefined);
  if (files.length === 0 && absent.every((program) => program.startsWith(debianPrefix))) {
    const objects = new Set(inputs.flatMap((each) => each.objects));
    refuseErrors(
      [...objects].flatMap((path) => checkObject(board, path)),
      'the objects are not for OSE',
    );
    return requireTools(
      absent.map((name) => ({ name, packages: ['gcc-powerpc-linux-gnu'] })),
      context,
    );
  }
  const roots = (['SDK_ROOT', 'OTP_TOP'] as const).filter((setting) => !existsSync(board[setting]));
  const lacks: Lack[] = [
    ...roots.map((setting) => ({ what: 'folder', name: board[setting], setting })),
    ...absent.map((name) => ({ what: 'program', name, setting: programSetting(board, name) })),
    ...files,
  ];
  throw new InputError('parts of the OSE SDK, of OTP or of the project are missing', {
    diagnostics: describeLacks(board, lacks),
  });
}
