import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { exportsOf, inflateBeam } from '../../readers/beam.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { withoutCookies } from '../config/cookie.js';
import type { Main } from '../runtime/platform.js';
import { folderOf } from '../source/read-release.js';
import type { Source } from '../source/types.js';

/** A module with the application that holds it, if it exports `main/1`. */
function findMain({ folder, applications }: Source, module: string): Omit<Main, 'flags'>[] {
  return applications.flatMap((each) => {
    const beam = join(folder, folderOf(each), 'ebin', `${module}.beam`);
    if (!existsSync(beam) || !exportsOf(inflateBeam(readFileSync(beam))).includes('main/1')) return [];
    return { module, application: module.startsWith('Elixir.') ? each.name : undefined };
  });
}

/** mix's `escript: [app: …]` names another application to start, or none. */
function startedBy({ own }: Source, app: string | undefined): Pick<Main, 'application' | 'loaded'> {
  if (app === 'nil') return { application: 'elixir', loaded: own.map(({ name }) => name) };
  return app === undefined ? {} : { application: app };
}

/** The command that the tool has reported, or that `app.main` has `named`, with no cookie in its flags. */
export function mainOf(
  source: Source,
  { report, project }: { report: Partial<Record<string, string[]>>; project: string },
  named: string | undefined,
  context: Context,
): Main | undefined {
  const [[line = ''] = [], [file] = []] = [report.emulator, report.escript];
  const words = (text: string): string[] =>
    withoutCookies('flags', project, text.replace(/^%%!/, ''), context).split(/\s+/).filter(Boolean);
  if (file !== undefined && named === undefined) {
    const [, own = ''] = /^#!.*\n(?:%.*\n)?%%!(.*)/.exec(readFileSync(file, 'latin1')) ?? [];
    return { module: '', escript: `escript/${source.name}`, flags: words(own || line) };
  }
  const usual = report.generated && [/-escript\s+main\s+(\S+)/.exec(line)?.[1] ?? '', source.name, ...report.generated];
  const modules = named === undefined ? (report.module ?? usual ?? []) : [named, `Elixir.${named}`];
  const [runner] = report.runner ?? [];
  const [main] = runner
    ? (report.module ?? []).map((module) => ({ module, runner }))
    : modules.flatMap((module) => findMain(source, module));
  if (named && main === undefined)
    throw new InputError(`${source.name} has no ${named}:main/${runner ? 0 : 1}`, {
      hint: "correct the project file's app.main",
    });
  if (main === undefined) return undefined;
  const isMixEscript = main.module.startsWith('Elixir.') && main.module === report.module?.[0];
  // The code paths are those inside the escript.
  const flags = words(line.replace(/-escript\s+main\s+\S+|-p[az](\s+[^-+\s]\S*)+/g, ''));
  return { ...main, ...(isMixEscript && startedBy(source, report.starts?.[0])), flags };
}

/** An escript has its flags in one of its first three lines too. */
export function copyEscript(file: string, copy: string): void {
  const clean = (_all: string, before: string, line: string): string => before + withoutCookies('flags', file, line);
  const text = readFileSync(file, 'latin1').replace(/^((?:.*\n){0,2})(%%!.*)/, clean);
  writeAtomically(copy, Buffer.from(text, 'latin1'), statSync(file).mode);
}
