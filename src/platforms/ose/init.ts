import { lstatSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { shellQuote } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { performSync } from '../../system/tasks/execute.js';
import { checkBoard } from './check/board.js';
import { boardFileName, parseBoard } from './config/board.js';
import type { Generation } from './config/settings.js';
import { registrationSource } from './generate/registration.js';
import { type ProjectFile, projectFiles } from './generate/templates.js';
import { refuseErrors } from './project/finding.js';
import { registrationFile } from './project/layout.js';

export interface ProjectChoice {
  ose?: Generation;
  tools?: 'gnu' | 'diab';
  /** The SDK's folder; `$OSEROOT` by default. */
  sdk?: string;
  /** An OTP tree that is built for OSE; `$ERL_TOP` by default. */
  otp?: string;
}

function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

function quotedPath(path: string): string {
  if (/\p{Cc}/u.test(path)) throw new InputError('a path has a control character in it', { hint: 'rename the folder' });
  return shellQuote(resolve(path));
}

function render([path, ...parts]: ProjectFile, values: Record<string, string>): string {
  const name = basename(path).replace(/^osemain\.con\.|\.(c|lmconf)$/g, '');
  return parts
    .map((part) => readFileSync(assetPath('templates', 'ose', part), 'utf8'))
    .join('\n')
    .replace(/@([A-Z_]+)@/g, (_all, key: string) => (key === 'NAME' ? name : (values[key] ?? '')));
}

/** Writes a project. Files that are already there are kept, so a hand-edited one gains only what it lacks. */
export function writeProject(
  folder: string,
  { ose, tools, sdk, otp }: Required<ProjectChoice>,
  context: Context,
): { written: string[]; kept: string[] } {
  const boardFile = join(folder, boardFileName);
  if (exists(boardFile)) {
    throw new InputError(`${folder} is already an OSE project`, {
      hint: `edit ${boardFile}, or choose another folder`,
    });
  }
  const values = {
    TOOLS: tools,
    SDK_ROOT: quotedPath(sdk),
    OTP_TOP: quotedPath(otp),
    OSE: ose,
    CONF_SECTION: ose === '5' ? 'LMCONF' : '.lmcon',
  };
  const boardText = render([boardFileName, 'board.cfg', `${ose === '5' ? 'ose5' : 'delta'}/board.cfg`], values);
  const { board, diagnostics } = parseBoard(boardFile, boardText);
  refuseErrors(board ? checkBoard(board) : diagnostics, 'these settings do not make a project');
  const files = new Map(projectFiles[ose].map((file) => [join(folder, file[0]), render(file, values)]));
  if (board && ose === 'delta') files.set(join(folder, registrationFile), registrationSource(board));
  // Last, so that an interrupted run can be repeated.
  files.set(boardFile, boardText);
  const kept = [...files.keys()].filter(exists);
  for (const path of kept) files.delete(path);
  performSync(`Write ${folder}`, context, () => {
    for (const [path, text] of files) writeAtomically(path, text);
  });
  return { written: [...files.keys()], kept };
}
