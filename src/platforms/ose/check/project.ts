import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { type Diagnostic, diagnosticsOf, hasErrors, InputError } from '../../../system/report/errors.js';
import { type Board, boardFileName, definesOf, parseBoard } from '../config/board.js';
import { type Con, callsOf, parseCon } from '../config/con.js';
import { evaluate } from '../config/expression.js';
import { readConfigText } from '../config/text.js';
import { warning } from '../project/finding.js';
import { isCon, isLmconf, projectEntries } from '../project/layout.js';
import { checkBoard } from './board.js';
import { checkErlangBlock } from './erlang.js';
import { checkLmconf } from './lmconf.js';
import { checkMemory } from './memory.js';
import { checkOsemain } from './osemain.js';
import { checkResolver } from './resolver.js';

export interface OseCheck {
  ok: boolean;
  files: string[];
  diagnostics: Diagnostic[];
}

/** What an osemain.con is for, by its folder. One in any other folder is taken to be ERTS's. */
const roles = [
  { folder: /\/monolith$/, isModule: false, hasErts: true },
  { folder: /\/lm\/erl$/, isModule: true, hasErts: true },
  { folder: /\/lm\/ose$/, isModule: false, hasErts: false },
  { folder: /\/(drivers|port_progs)$/, isModule: true, hasErts: false },
];

export function readCon(file: string, board: Board | undefined): Con {
  return parseCon(file, readConfigText(file), board ? definesOf(board) : []);
}

function oseHeapSize(folder: string, board: Board | undefined): number | undefined {
  const file = join(folder, 'heap.con');
  return existsSync(file) ? evaluate(callsOf(readCon(file, board), 'HEAP_SIZE')[0]?.args[0] ?? []) : undefined;
}

function checkCon(file: string, board: Board | undefined): Diagnostic[] {
  const con = readCon(file, board);
  // After a syntax error, what seems to be missing may only be unread.
  if (con.diagnostics.length > 0) return con.diagnostics;
  const isOsemain = /^osemain/i.test(basename(file)) || callsOf(con, 'SEPARATELY_LINKED').length > 0;
  if (!isOsemain) return [];
  const { isModule, hasErts = true } = roles.find(({ folder }) => folder.test(resolve(dirname(file)))) ?? {};
  if (!hasErts) return checkOsemain(con, isModule, []);
  return [
    ...checkOsemain(con, isModule, ['erl_block']),
    ...checkErlangBlock(con),
    ...checkResolver(con),
    ...checkMemory(con, board, oseHeapSize(dirname(file), board)),
  ];
}

/** Checks `.con` and lmconf files. One that cannot be read does not hide the findings in the others. */
export function checkFiles(files: string[], board: Board | undefined): Diagnostic[] {
  return files.flatMap((file) => {
    try {
      const findings = isCon(file) ? checkCon(file, board) : checkLmconf(file, readConfigText(file, 'shell'));
      return findings.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
    } catch (problem) {
      if (!(problem instanceof InputError)) throw problem;
      return diagnosticsOf(problem);
    }
  });
}

function findBoardFile(path: string, isFolder: boolean): string | undefined {
  if (!isFolder && /\.cfg$/i.test(path)) return path;
  const folder = isFolder ? path : dirname(path);
  return ['.', '..', '../..'].map((up) => join(folder, up, boardFileName)).find((file) => existsSync(file));
}

/** Checks a project, one of its folders, or one file. It needs no SDK, and no board file. */
export function checkOseProject(path: string): OseCheck {
  const status = statSync(path, { throwIfNoEntry: false });
  if (status === undefined) throw new InputError(`${path} does not exist`, { hint: 'give an OSE project folder' });
  const paths = status.isDirectory() ? projectEntries(path).map((entry) => join(path, entry.path)) : [path];
  const files = paths.filter((file) => isCon(file) || isLmconf(file));
  const boardFile = findBoardFile(path, status.isDirectory());
  if (files.length === 0 && boardFile !== path) {
    const hint = 'give an OSE project or a .con, lmconf or board file; otp-cross ose init writes a project';
    throw new InputError(`there is no .con or lmconf file at ${path}`, { hint });
  }
  const { board, diagnostics } = boardFile
    ? parseBoard(boardFile, readConfigText(boardFile, 'shell'))
    : { diagnostics: [] };
  const findings: Diagnostic[] = [...diagnostics, ...(board ? checkBoard(board) : []), ...checkFiles(files, board)];
  if (boardFile === undefined && files.some(isCon)) {
    const message = `there is no ${boardFileName}, so the heaps are not checked against the image and RAM`;
    findings.push(warning({ file: path, line: null }, 'ose-not-checked', message, 'otp-cross ose init adds one'));
  }
  return { ok: !hasErrors(findings), files: [...(boardFile ? [boardFile] : []), ...files], diagnostics: findings };
}
