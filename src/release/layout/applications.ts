import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { atomOf, listOf, lookUp, readTerms, tupleOf } from '../../readers/terms/read.js';
import { digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

export interface Application {
  name: string;
  version: string;
  /** Relative to the release, such as `lib/kernel-8.5.3`. */
  folder: string;
  description: string;
  modules: string[];
  /** What must be there for it to start: `applications` and `included_applications`, less the optional ones. */
  dependencies: string[];
  /** The names in `runtime_dependencies`: what some of its functions call. */
  runtimeDependencies: string[];
}

/** Reads an `.app` or `.app.src` file. */
export function readApplicationFile(path: string): Omit<Application, 'folder'> {
  const [tag, nameTerm, properties] = tupleOf(readTerms(path)[0]);
  const name = atomOf(nameTerm);
  if (atomOf(tag) !== 'application' || name === undefined) {
    throw new InputError('not an application resource file', {
      file: path,
      hint: 'it must hold one term, {application, Name, [...]}',
    });
  }
  const text = (key: string): string => {
    const value = lookUp(properties, key);
    return typeof value === 'string' ? value : '';
  };
  const atoms = (key: string): string[] => listOf(lookUp(properties, key)).flatMap((term) => atomOf(term) ?? []);
  const optional = atoms('optional_applications');
  return {
    name,
    version: text('vsn'),
    description: text('description'),
    modules: atoms('modules'),
    dependencies: [...atoms('applications'), ...atoms('included_applications')].filter((of) => !optional.includes(of)),
    runtimeDependencies: listOf(lookUp(properties, 'runtime_dependencies')).flatMap((term) =>
      typeof term === 'string' ? term.replace(/-[^-]*$/, '') : [],
    ),
  };
}

/** By the digests of their files. A command reads the same ones many times, and in several copies of a release. */
const known: Map<string, Omit<Application, 'folder'>> = new Map();

/** The folders of a release's `lib` that hold an `.app` file. */
export function readApplications(root: string): Application[] {
  return listFolder(join(root, 'lib')).flatMap(({ name }) => {
    const file = join(root, 'lib', name, 'ebin', `${name.replace(/-.*/, '')}.app`);
    if (!existsSync(file)) return [];
    const digest = digestOfFile(file);
    const application = known.get(digest) ?? readApplicationFile(file);
    known.set(digest, application);
    return [{ ...application, folder: `lib/${name}` }];
  });
}
