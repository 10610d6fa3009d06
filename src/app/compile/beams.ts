import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { atomOf, formatTerm, readTerms, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import type { Application } from '../../release/layout/applications.js';
import { assetPath } from '../../system/files/assets.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { warn } from '../../system/report/context.js';
import { type Diagnostic, InputError } from '../../system/report/errors.js';
import { rebarArchitecture } from '../native/variables.js';
import type { Runtime } from '../runtime/platform.js';
import type { Source } from '../source/types.js';
import { runEscript } from './erlang.js';
import { makeWorkspace, type Workspace } from './workspace.js';

export interface CompileRequest {
  source: Source;
  runtime: Runtime;
  /** The runtime's applications that are bundled. */
  libraries: Application[];
  /** The module that may have a `main/1`. */
  main: string;
  /** Gets `lib/NAME` for each of the source's own applications, and the boot files. */
  work: string;
}

const hints: Record<string, string> = {
  source: 'mend the source; if it needs a rebar3 plugin, give --app a release of it',
  beam: "build it with the runtime's OTP or an older one, or choose a newer runtime with --otp",
  boot: 'mend the .app files',
};

function relTerm({ source, runtime, libraries }: CompileRequest): Term {
  const all = [...libraries, ...source.own];
  // Among applications that do not depend on each other, this is the order in which they start.
  const order = ['kernel', 'stdlib', ...source.wanted.keys(), ...all.map(({ name }) => name)];
  const entries = all
    .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name))
    .map(({ name, version }): Term => ({ tuple: [{ atom: name }, version, ...(source.wanted.get(name) ?? [])] }));
  const erts: Term = { tuple: [{ atom: 'erts' }, runtime.ertsVersion] };
  return { tuple: [{ atom: 'release' }, { tuple: [source.name, source.version] }, erts, entries] };
}

/** What templates/service/build.escript reads. */
function writeRequest(request: CompileRequest, { compilations, beams }: Workspace): void {
  const { source, runtime, main, work } = request;
  const values: Record<string, Term> = {
    own: source.own.map(({ name }) => name),
    libraries: runtime.applications.map(({ folder }) => folder),
    compile: compilations.map(({ name, version, includes, sources }) => ({
      tuple: [name, version, includes, sources],
    })),
    beams,
    architecture: rebarArchitecture(runtime),
    main,
    release: relTerm(request),
  };
  const map = Object.entries(values).map(([key, value]): [Term, Term] => [{ atom: key }, value]);
  writeFileSync(join(work, 'request'), `${formatTerm({ map })}.\n`);
}

/** The user's file that one of the work folder is a copy of. The compiler gives only its application and last name. */
function usersFile(path: string, { source, work }: CompileRequest): string {
  const application = source.own.find(({ name }) => path.startsWith(`lib/${name}/`));
  if (application === undefined) return join(source.release?.folder ?? source.folder, path);
  const copy = walk(join(work, 'lib', application.name)).find((entry) => basename(entry.path) === basename(path));
  return copy ? join(application.folder, copy.path) : basename(path);
}

function toDiagnostic([, kind, line, path, message]: Term[], request: CompileRequest): Diagnostic {
  const place = { file: usersFile(String(path), request), line: Number(line) || null, variable: null };
  return {
    severity: 'error',
    code: 'bad-input',
    ...place,
    message: String(message),
    hint: hints[atomOf(kind) ?? ''] ?? '',
  };
}

/** Such a call works on the build machine, where all of OTP is installed, and fails on the target. */
function warnOfUndeclared(calls: Term[][], request: CompileRequest, context: Context): void {
  const { source, runtime, libraries } = request;
  const absent = runtime.applications.filter((other) => other.name !== 'erts' && !libraries.includes(other));
  for (const { name, resource } of source.own) {
    const called = calls.flatMap(([, by, module]) => (by === name ? [atomOf(module)] : []));
    for (const other of absent) {
      const module = other.modules.find((each) => called.includes(each));
      if (module === undefined) continue;
      warn(context, {
        ...{ severity: 'warning', code: 'undeclared-application', file: resource, line: null, variable: null },
        message: `${name} calls the module ${module}, but ${other.name} is not bundled`,
        hint: `add ${other.name} to its applications`,
      });
    }
  }
}

/** Compiles what is not compiled, proves that the runtime loads the other beams, and makes the boot files. */
export async function compileApplication(request: CompileRequest, context: Context): Promise<{ hasMain: boolean }> {
  const { source, runtime, work } = request;
  const workspace = makeWorkspace(source, work);
  writeRequest(request, workspace);
  const sources = workspace.compilations.flatMap((compilation) => compilation.sources);
  const needs = [
    'sasl',
    ...(sources.length > 0 ? ['compiler'] : []),
    ...(sources.some((path) => !path.endsWith('.erl')) ? ['parsetools'] : []),
  ];
  await runEscript(runtime, needs, [assetPath('templates', 'service', 'build.escript'), work, runtime.root], context);

  const report = readTerms(join(work, 'report')).map(tupleOf);
  const tagged = (tag: string): Term[][] => report.filter(([first]) => atomOf(first) === tag);
  const diagnostics = tagged('error')
    .slice(0, 10)
    .map((finding) => toDiagnostic(finding, request));
  if (diagnostics.length > 0) throw new InputError(`cannot build ${source.name}`, { diagnostics });
  warnOfUndeclared(tagged('calls'), request, context);
  return { hasMain: tagged('main').length > 0 };
}
