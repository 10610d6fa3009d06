import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { atomOf, listOf, lookUp, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import type { Command } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { walk } from '../../system/files/walk.js';
import { firstPresent } from '../source/files.js';
import { rebarRows } from '../source/rebar.js';
import type { Variables } from './variables.js';

export interface NativeProject {
  /** A private copy of the application's sources. */
  folder: string;
  /** As rebar3 describes the target. */
  architecture: string;
  env: Variables;
  /** What to make when no build file says, relative to the folder. */
  library: string;
}

const makefiles: string[] = ['GNUmakefile', 'makefile', 'Makefile'];

function matching(folder: string, patterns: Term[]): string[] {
  const meanings: Record<string, string> = { '**/': '(.*/)?', '*': '[^/]*', '?': '[^/]', '{': '(', ',': '|', '}': ')' };
  const expressions = patterns.map(
    (pattern) =>
      new RegExp(
        `^${String(pattern)
          .replace(/^\.\//, '')
          .replace(/\*\*\/|\W/g, (mark) => meanings[mark] ?? `\\${mark}`)}$`,
      ),
  );
  return walk(folder).flatMap(({ path, kind }) =>
    kind === 'file' && expressions.some((each) => each.test(path)) ? path : [],
  );
}

function compileC(folder: string, output: string, patterns: Term[], env: Variables): Command[] {
  const sources = matching(folder, patterns);
  const script = assetPath('templates', 'service', 'compile-c.sh');
  return sources.length === 0 ? [] : [{ file: 'sh', args: [script, output, ...sources], env }];
}

/** The port compiler's settings, in which `$NAME` is the variable's earlier value. */
function withPortEnv(env: Variables, rows: Term[][]): Variables {
  const result = { ...env };
  for (const [name, value] of rows) {
    result[String(name)] = String(value).replace(
      /\$\{(\w+)\}|\$(\w+)/g,
      (_all, braced, bare) => result[braced ?? bare] ?? '',
    );
  }
  const joined = (name: string): string => [name, `DRV_${name}`].map((each) => result[each] ?? '').join(' ');
  return { ...result, CFLAGS: joined('CFLAGS'), LDFLAGS: joined('LDFLAGS') };
}

function portSpecs({ folder, architecture, env }: NativeProject): Command[] {
  const general = rebarRows(folder, 'port_env', architecture, (row) => row.length === 3);
  return rebarRows(folder, 'port_specs', architecture, (row) => row.length > 2).flatMap(
    ([output, sources, settings]) => {
      const own = listOf(lookUp(settings, 'env'))
        .map(tupleOf)
        .filter((row) => row.length === 2);
      return compileC(folder, String(output), listOf(sources), withPortEnv(env, [...general, ...own]));
    },
  );
}

function hooks({ folder, architecture, env }: NativeProject, key: string): Command[] {
  return rebarRows(folder, key, architecture, (row) => row.length === 3)
    .filter(([task]) => atomOf(task) === 'compile')
    .map(([, line]) => ({ file: 'sh', args: ['-c', String(line)], env }));
}

function make({ folder, env }: NativeProject, place: string): Command[] {
  // On the command line, these also beat a makefile's own `CC = gcc`.
  const tools = ['CC', 'CXX', 'AR'].map((name) => `${name}=${env[name]}`);
  return firstPresent(join(folder, place), makefiles) ? [{ file: 'make', args: ['-C', place, ...tools], env }] : [];
}

// The first that has commands for a project is how its own build tool would do it.
const recipes: ((project: NativeProject) => Command[])[] = [
  (project): Command[] => [...hooks(project, 'pre_hooks'), ...portSpecs(project), ...hooks(project, 'post_hooks')],
  (project): Command[] => (existsSync(join(project.folder, 'mix.exs')) ? make(project, '.') : []),
  (project): Command[] => make(project, 'c_src'),
  ({ folder, library, env }): Command[] => compileC(folder, library, ['c_src/**/*.{c,cc,cpp,cxx}'], env),
];

/** The commands that build an application's `c_src` into its `priv`. They run in the project's folder. */
export function nativeCommands(project: NativeProject): Command[] {
  for (const recipe of recipes) {
    const commands = recipe(project);
    if (commands.length > 0) return commands;
  }
  return [];
}
