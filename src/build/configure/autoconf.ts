import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readSource, type Tree } from '../../otp/tree.js';
import type { Command } from '../../system/exec/command.js';
import { requireTools } from '../../system/exec/tools.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { listFolder } from '../../system/files/walk.js';
import type { Action, Step } from '../../system/steps/step.js';
import { runInTree } from '../tracking/phase.js';
import type { Session } from '../tracking/session.js';

/** The words of a variable that the tree's otp_build sets, which is where each release lists these things. */
function listed(tree: Tree, variable: string): string[] {
  const value = new RegExp(`^\\s*${variable}="([^"]*)"`, 'm').exec(readSource(tree, 'otp_build') ?? '')?.[1];
  return value?.split(/\s+/).filter(Boolean) ?? [];
}

function write(tree: Tree, path: string, text: string, mode?: number): Action {
  const file = join(tree.root, path);
  const content = Buffer.from(text, 'latin1');
  return { describe: `write ${file}`, perform: async (): Promise<void> => writeAtomically(file, content, mode) };
}

/** Git trees before OTP 25 keep one copy of the shared macros and scripts, and several folders need their own. */
function missingHelpers(tree: Tree): Action[] {
  const scripts = ['install-sh', 'config.guess', 'config.sub'].map((name) => `erts/autoconf/${name}`);
  const copies = [
    ...listed(tree, 'aclocal_dirs').map((folder) => [folder, 'erts/aclocal.m4']),
    ...listed(tree, 'autoconf_aux_dirs').flatMap((folder) => scripts.map((script) => [folder, script])),
  ];
  return copies.flatMap(([folder = '', master = '']) => {
    const [text, copy] = [readSource(tree, master), join(folder, basename(master))];
    return text === undefined || readSource(tree, copy) !== undefined ? [] : write(tree, copy, text, 0o755);
  });
}

function inputOf(tree: Tree, folder: string): string | undefined {
  return readSource(tree, join(folder, 'configure.ac')) ?? readSource(tree, join(folder, 'configure.in'));
}

/** The scripts that otp_build fills in from templates: lib's up to OTP 22, and the top one after. */
function filledTemplates(tree: Tree, applications: string[]): Action[] {
  const early = listed(tree, 'bootstrap_apps').filter((folder) => folder.startsWith('lib/'));
  const subdirectories = (folders: string[]): string =>
    folders
      .filter((folder) => inputOf(tree, folder) !== undefined)
      .map((folder) => basename(folder))
      .map((name) => `if test -f ${name}/configure; then AC_CONFIG_SUBDIRS(${name}/.) fi\n`)
      .join('');
  const lib = readSource(tree, 'lib/configure.in.src')
    ?.replace('@BOOTSTRAP_CONFIGURE_APPS@', subdirectories(early))
    .replace('@NON_BOOTSTRAP_CONFIGURE_APPS@', subdirectories(applications.filter((each) => !early.includes(each))));
  const top = readSource(tree, 'configure.src')?.replaceAll('@BOOTSTRAP_LIB_APP_DIRS@', early.join(' '));
  return [
    ...(lib === undefined ? [] : [write(tree, 'lib/configure.in', lib)]),
    ...(top === undefined ? [] : [write(tree, 'configure', top, 0o755)]),
  ];
}

/** With `again`, a tree that does not keep its configure scripts under version control has them all made anew. */
function planAutoconf(tree: Tree, again: boolean): Step[] {
  const applications = listFolder(join(tree.root, 'lib')).map(({ name }) => `lib/${name}`);
  const hasLibTemplate = readSource(tree, 'lib/configure.in.src') !== undefined;
  const folders = ['lib', ...applications, 'make', 'erts', '.']
    .filter((folder) => existsSync(join(tree.root, folder)))
    .filter((folder) => inputOf(tree, folder) !== undefined || (folder === 'lib' && hasLibTemplate));
  const lacksScript = (folder: string): boolean => !existsSync(join(tree.root, folder, 'configure'));
  const wanted = again && tree.major < 25 ? folders : folders.filter(lacksScript);
  if (wanted.length === 0 && !lacksScript('.')) return [];

  const include = tree.autoconfFolder.endsWith('make/autoconf') ? ['-B', tree.autoconfFolder] : [];
  const commands = wanted.flatMap((folder): Command[] => {
    const programs = /AC_CONFIG_HEADER/.test(inputOf(tree, folder) ?? '') ? ['autoconf', 'autoheader'] : ['autoconf'];
    const where = { cwd: join(tree.root, folder), env: { ERL_TOP: tree.root } };
    return programs.map((file) => ({ file, args: ['--force', ...include], ...where }));
  });
  const work = [...missingHelpers(tree), ...filledTemplates(tree, applications), ...commands];
  return [{ id: 'autoconf', title: 'Generate the configure scripts', work }];
}

/** Gives whether there was anything to do. */
export async function generateScripts(session: Session, again: boolean): Promise<boolean> {
  const steps = planAutoconf(session.tree, again);
  if (steps.length === 0) return false;
  await requireTools([{ name: 'autoconf', packages: ['autoconf'] }], session.context);
  await runInTree(session, steps);
  session.inventory = undefined;
  return true;
}
