import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { exportsOf, inflateBeam } from '../../readers/beam.js';
import { InputError } from '../../system/report/errors.js';
import { copyResolved, firstPresent } from '../source/files.js';
import { childrenOf } from './originals.js';
import type { Report } from './recipes.js';
import type { Program } from './types.js';

function hasMain(release: string, module: string): boolean {
  const beams = childrenOf(join(release, 'lib')).flatMap(
    (folder) => firstPresent(folder, [`ebin/${module}.beam`]) ?? [],
  );
  return beams.some((beam) => exportsOf(inflateBeam(readFileSync(beam))).includes('main/1'));
}

/** The command that a tool has reported, or that `app.main` names. An escript is copied into the release. */
export function programOf(release: string, report: Report, named: string | undefined): Program | undefined {
  const [name = basename(release)] = report.name ?? [];
  const [line = ''] = report.emulator ?? [];
  const words = (text: string): string[] => text.replace(/^%%!/, '').split(/\s+/).filter(Boolean);
  const [file] = report.escript ?? [];
  if (file !== undefined && named === undefined) {
    const escript = join(release, 'escript', name);
    copyResolved(file, escript);
    const [, own = ''] = /^#!.*\n(?:%.*\n)?%%!(.*)/.exec(readFileSync(file, 'latin1')) ?? [];
    return { name, escript, flags: words(own || line) };
  }
  const usual = report.generated
    ? [/-escript\s+main\s+(\S+)/.exec(line)?.[1], name, ...report.generated]
    : report.module;
  const module = (named === undefined ? usual : [named])?.find((each) => each && hasMain(release, each));
  if (named && module === undefined) {
    throw new InputError(`${name} has no ${named}:main/1`, { hint: "correct the project file's app.main" });
  }
  // The code paths are those inside the escript.
  const flags = words(line.replace(/-escript\s+main\s+\S+|-p[az](\s+[^-+\s]\S*)+/g, ''));
  return module === undefined ? undefined : { name, module, flags };
}
