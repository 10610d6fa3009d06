import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { create } from 'tar';
import { isTree, readTree } from '../../otp/tree.js';
import { createAtomically } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { warn } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { perform } from '../../system/tasks/execute.js';
import { checkOseProject } from './check/project.js';
import { type Board, boardFileName, readBoard } from './config/board.js';
import { refreshRegistration } from './generate/registration.js';
import { refuseErrors } from './project/finding.js';
import { projectEntries, projectFolders } from './project/layout.js';

export interface KitChoice {
  /** Such as `R11B`; by default that of the board file's OTP tree. */
  release?: string;
  /** The folder that gets `build_erl_ose`; by default the project. */
  out?: string;
}

function releaseOf(board: Board | undefined, given: string | undefined): string {
  const tree = board && isTree(board.OTP_TOP) ? readTree(board.OTP_TOP) : undefined;
  const release = given ?? (tree?.version.startsWith('R') ? tree.version : tree?.major.toString());
  if (release !== undefined && /^\w[\w.+-]*$/.test(release)) return release;
  const message =
    release === undefined ? 'cannot tell which OTP release the kit is for' : `"${release}" is not a release`;
  throw new InputError(message, {
    hint: `set OTP_TOP in ${boardFileName} to the tree, or run ose kit with --release R11B`,
  });
}

function membersOf(project: string): string[] {
  const rank = (path: string): number => {
    const index = projectFolders.indexOf(path.split('/')[0] ?? '');
    return index < 0 ? projectFolders.length : index;
  };
  const entries = projectEntries(project).filter(({ kind }) => kind !== 'other');
  // To tar, a leading @ means the members of another archive.
  return entries
    .map(({ path }) => path)
    .sort((a, b) => rank(a) - rank(b))
    .map((path) => path.replace(/^@/, './@'));
}

/** Packs a project's sources as OTP's release does: one plain tar with no top folder. A dry run gives no file. */
export async function packKit(project: string, choice: KitChoice, context: Context): Promise<string | undefined> {
  if (!projectFolders.some((folder) => existsSync(join(project, folder)))) {
    throw new InputError(`${project} is not an OSE project`, { hint: 'otp-cross ose init writes one' });
  }
  const { diagnostics } = checkOseProject(project);
  refuseErrors(diagnostics, `${project} has errors`);
  for (const diagnostic of diagnostics) warn(context, diagnostic);
  const board = existsSync(join(project, boardFileName)) ? readBoard(project) : undefined;
  const file = resolve(choice.out ?? project, 'build_erl_ose', `erl_ose_${releaseOf(board, choice.release)}.tar`);
  if (board?.OSE === 'delta') await refreshRegistration(board, context);
  const settings = { cwd: project, portable: true, noMtime: true, noDirRecurse: true, strict: true };
  const run = async (): Promise<string> => {
    const members = membersOf(project);
    await createAtomically(file, (partial) => create({ ...settings, file: partial }, members));
    return file;
  };
  return perform({ title: `Pack ${project} as ${file}`, run }, context);
}
