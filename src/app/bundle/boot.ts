import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importedModules, inflateBeam } from '../../readers/beam.js';
import { atomOf, formatTerm, readTerms, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import type { Application } from '../../release/layout/applications.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { listFolder } from '../../system/files/walk.js';
import { type Context, warn } from '../../system/report/context.js';
import { type Diagnostic, InputError } from '../../system/report/errors.js';
import { runEscript } from '../compile/erlang.js';
import type { Bundle } from '../runtime/platform.js';
import { firstPresent } from '../source/files.js';
import { folderOf } from '../source/read-release.js';
import { beamsIn, fitsRuntime } from './otp.js';

const hints: Record<string, string> = {
  beam: "build it with the runtime's OTP or an older one, or choose a newer runtime with --otp",
  boot: 'mend the .app files',
};

/** The release with the runtime's versions, and with what those need besides. */
function relTerm({ source, runtime }: Bundle, libraries: Application[]): Term {
  const added = libraries.filter(({ name }) => !source.applications.some((each) => each.name === name));
  const entries = [...source.applications, ...added.map((each) => ({ ...each, options: [] }))].map(
    ({ name, version, options }): Term => ({
      tuple: [{ atom: name }, libraries.find((each) => each.name === name)?.version ?? version, ...options],
    }),
  );
  const erts: Term = { tuple: [{ atom: 'erts' }, runtime.ertsVersion] };
  return { tuple: [{ atom: 'release' }, { tuple: [source.name, source.version] }, erts, entries] };
}

/** The scripts and lists that name the ERTS and the applications which the release was made with. */
function renameVersions({ source: { name, version, ertsVersion }, runtime }: Bundle, dir: string): void {
  const release = `releases/${version}`;
  const naming = [`bin/${name}`, `bin/${name}-${version}`, `${release}/elixir`, 'releases/start_erl.data'];
  const old = new RegExp(`(?<=^|erts-|erts_vsn="?)${ertsVersion.replaceAll('.', '\\.')}(?![\\d.])`, 'gim');
  for (const file of naming.flatMap((path) =>
    ['', '.cmd', '.bat'].flatMap((end) => firstPresent(dir, [path + end]) ?? []),
  ))
    writeFileSync(file, readFileSync(file, 'latin1').replace(old, runtime.ertsVersion), 'latin1');
  const scripts = listFolder(join(dir, release)).flatMap((entry) =>
    entry.name.endsWith('.script') ? `${release}/${entry.name}` : [],
  );
  for (const path of [...scripts, 'releases/RELEASES']) rmSync(join(dir, path), { force: true });
}

/** Such a call works on the build machine, where all of OTP is installed, and fails on the target. */
export function warnOfUndeclared({ source, runtime }: Bundle, libraries: Application[], context: Context): void {
  const beams = source.own.flatMap((each) =>
    each.name === source.name ? beamsIn(source.folder, `${folderOf(each)}/ebin`) : [],
  );
  const calls = new Set(beams.flatMap((path) => importedModules(inflateBeam(readFileSync(join(source.folder, path))))));
  for (const other of runtime.applications.filter((each) => each.name !== 'erts' && !libraries.includes(each))) {
    const module = other.modules.find((each) => calls.has(each));
    if (module === undefined) continue;
    warn(context, {
      ...{ severity: 'warning', code: 'undeclared-application', file: null, line: null, variable: null },
      message: `${source.name} calls the module ${module}, but ${other.name} is not bundled`,
      hint: `add ${other.name} to its applications`,
    });
  }
}

/** Proves that the runtime loads the release's own modules. One from another version of OTP gets new boot files. */
export async function checkModules(
  bundle: Bundle,
  libraries: Application[],
  dir: string,
  context: Context,
): Promise<void> {
  const { source, runtime } = bundle;
  const bundled = (folder: string): string[] => beamsIn(dir, folder);
  const ebins = (list: { name: string; version: string }[]): string[] => list.map((each) => `${folderOf(each)}/ebin`);
  const fits = fitsRuntime(source, runtime);
  const request: Record<string, Term> = {
    beams: [...ebins(source.own), `releases/${source.version}/consolidated`].flatMap(bundled),
    path: ebins([...source.own, ...libraries]),
    boots: fits ? [] : [source.boot, 'start_clean', 'no_dot_erlang'],
    release: relTerm(bundle, libraries),
  };
  const report = await withScratchFolder(async (work) => {
    const map = Object.entries(request).map(([key, value]): [Term, Term] => [{ atom: key }, value]);
    writeFileSync(join(work, 'request'), `${formatTerm({ map })}.\n`);
    await runEscript(
      runtime,
      fits ? [] : ['sasl'],
      [assetPath('templates', 'service', 'build.escript'), work, dir],
      context,
    );
    return readTerms(join(work, 'report')).map(tupleOf);
  });
  const diagnostics = report.slice(0, 10).map(
    ([, kind, path, message]): Diagnostic => ({
      ...{
        severity: 'error',
        code: 'bad-input',
        file: join(source.folder, String(path)),
        line: null,
        variable: null,
      },
      ...{ message: String(message), hint: hints[atomOf(kind) ?? ''] ?? '' },
    }),
  );
  if (diagnostics.length > 0) throw new InputError(`cannot bundle ${source.name}`, { diagnostics });
  if (!fits) renameVersions(bundle, dir);
}
