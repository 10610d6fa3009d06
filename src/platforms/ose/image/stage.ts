import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Action } from '../../../system/steps/step.js';
import type { Board } from '../config/board.js';
import { readConfigText } from '../config/text.js';
import { registrationSource } from '../generate/registration.js';
import type { Inputs } from './inputs.js';
import type { Recipe } from './recipes.js';

/** The names of the plain copies in an image's work folder. */
export const staged = { script: 'script.in', lmconf: 'module.lmconf', registration: 'erl_user_pgm.c' } as const;

function stagedFiles(board: Board, recipe: Recipe, inputs: Inputs): [name: string, text: string][] {
  // #line keeps the compiler's messages on the user's own file.
  const files = [...inputs.cons].map(([name, path]): [string, string] => [
    name,
    `#line 1 ${JSON.stringify(path)}\n${readConfigText(path)}\n`,
  ]);
  if (recipe.kind !== 'library') {
    files.push([staged.script, readConfigText(recipe.kind === 'raw' ? board.IMAGE_SCRIPT : board.MODULE_SCRIPT)]);
  }
  if (recipe.lmconf) {
    // Nothing public says that insert_conf skips comments.
    const lines = readConfigText(join(board.folder, recipe.lmconf), 'shell')
      .split('\n')
      .map((line) => line.trim());
    files.push([staged.lmconf, lines.map((line) => (/^(#|$)/.test(line) ? '' : `${line}\n`)).join('')]);
  }
  if (recipe.registers) files.push([staged.registration, registrationSource(board)]);
  return files;
}

/** Starts an empty work folder. The SDK's tools get UTF-8 and LF, however the user's files were saved. */
export function stage(board: Board, recipe: Recipe, inputs: Inputs, work: string): Action {
  return {
    describe: `make ${work} afresh, with plain copies of the configuration`,
    perform: async (): Promise<void> => {
      rmSync(work, { recursive: true, force: true });
      mkdirSync(work, { recursive: true });
      for (const [name, text] of stagedFiles(board, recipe, inputs)) writeFileSync(join(work, name), text);
    },
  };
}
