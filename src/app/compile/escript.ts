import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { atomOf, formatTerm, listOf, readTerms, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import type { Application } from '../../release/layout/applications.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Runtime } from '../runtime/platform.js';
import { copyResolved } from '../source/files.js';
import { readCompiled } from '../source/read-plain.js';
import type { Source } from '../source/types.js';
import { runEscript } from './erlang.js';
/** Whether a file starts as an escript does. */
export function isEscript(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const head = Buffer.alloc(200);
  const descriptor = openSync(path, 'r');
  readSync(descriptor, head);
  closeSync(descriptor);
  return /^#!.*escript/.test(head.toString('latin1')) || path.endsWith('.escript');
}

/** Makes an application in `work` that holds an escript, and depends on the applications of OTP that the script uses. */
export async function wrapEscript(path: string, runtime: Runtime, work: string, context: Context): Promise<Source> {
  const name = basename(path)
    .replace(/\.(escript|erl)$/, '')
    .replace(/\W/g, '_');
  const folder = join(work, name);
  const script = join(folder, name);
  copyResolved(path, script);
  await runEscript(
    runtime,
    ['compiler'],
    [assetPath('templates', 'service', 'inspect.escript'), script, work],
    context,
  );
  const [ok, line, called, named] = tupleOf(readTerms(join(work, 'report'))[0]);
  if (atomOf(ok) !== 'ok') {
    throw new InputError(`OTP ${runtime.otpVersion} cannot read this escript`, {
      file: path,
      hint: '`escript -s FILE` shows why',
    });
  }
  const atoms = (list: Term | undefined): string[] => listOf(list).flatMap((term) => atomOf(term) ?? []);
  const isUsed = ({ name: application, modules }: Application): boolean =>
    atoms(named).includes(application) || atoms(called).some((module) => modules.includes(module));
  const present = (wanted: string): boolean => runtime.applications.some((each) => each.name === wanted);
  // An escript in source form is compiled each time that it starts.
  const used = runtime.applications.filter(
    (each) => each.name !== 'erts' && (each.name === 'compiler' || isUsed(each)) && each.dependencies.every(present),
  );
  const keys: Record<string, Term> = {
    description: name,
    vsn: '0',
    modules: [],
    registered: [],
    applications: used.map((each) => ({ atom: each.name })),
  };
  const properties = Object.entries(keys).map(([atom, value]): Term => ({ tuple: [{ atom }, value] }));
  // It may hold an application of its own name.
  const holder = `${name}_escript`;
  writeAtomically(
    join(folder, 'ebin', `${holder}.app`),
    `${formatTerm({ tuple: [{ atom: 'application' }, { atom: holder }, properties] })}.\n`,
  );
  const flags = typeof line === 'string' ? line.split(/\s+/).filter(Boolean) : [];
  return { ...(await readCompiled(folder, folder)), name, escript: { file: script, flags } };
}
