import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { closest } from 'fastest-levenshtein';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

/** The tests of one application, or of one part of ERTS. */
export interface TestFolder {
  application: string;
  /** Relative to the tree. */
  source: string;
  /** Its name among the released tests. */
  released: string;
}

export interface Suite extends TestFolder {
  name: string;
  /** The groups and cases to run; all, if there are none. */
  parts: string[];
}

const ertsFolders: Record<string, string> = {
  emulator: 'erts/emulator/test',
  epmd: 'erts/epmd/test',
  system: 'erts/test',
};

export function testFolders(root: string): TestFolder[] {
  const applications = listFolder(join(root, 'lib')).map(({ name }) => [name, `lib/${name}/test`] as const);
  return [...applications, ...Object.entries(ertsFolders)]
    .filter(([, source]) => existsSync(join(root, source, 'Makefile')))
    .map(([application, source]) => ({ application, source, released: `${application}_test` }));
}

function suitesIn(root: string, folder: TestFolder): Suite[] {
  return listFolder(join(root, folder.source))
    .flatMap(({ name }) => /^(\w+_SUITE)\.erl$/.exec(name)?.[1] ?? [])
    .map((name) => ({ ...folder, name, parts: [] }));
}

function choose(spec: string, all: Suite[]): Suite[] {
  const [path = '', ...parts] = spec.split(':');
  const fullName = ({ application, name }: Suite): string => `${application}/${name}`;
  const whole = parts.length === 0 ? all.filter(({ application }) => application === path) : [];
  if (whole.length > 0) return whole;
  const named = all.filter((suite) => [suite.name, fullName(suite)].some((of) => [path, `${path}_SUITE`].includes(of)));
  // crypto_SUITE means crypto's own, though the emulator has one too.
  const namesakes = named.filter(({ application, name }) => name === `${application}_SUITE`);
  const found = namesakes.length > 0 ? namesakes : named;
  if (found.length === 0) {
    const spellings = all.flatMap((suite) => [suite.application, suite.name, fullName(suite)]);
    throw new InputError(`the tree has no test suite ${JSON.stringify(path)}`, {
      hint: all.length > 0 ? `did you mean ${closest(path.slice(0, 100), spellings)}?` : 'use a tree with its tests',
    });
  }
  if (found.length > 1) {
    throw new InputError(`several applications have ${path}`, { hint: `say ${found.map(fullName).join(' or ')}` });
  }
  if (!parts.every((part) => /^\w[\w@.-]{0,254}$/.test(part))) {
    throw new InputError(`${JSON.stringify(spec)} names no group or case`, { hint: 'write SUITE:GROUP or SUITE:CASE' });
  }
  return found.map((suite) => ({ ...suite, parts }));
}

/** The suites for specs of the form `APPLICATION` or `[APPLICATION/]SUITE[:GROUP][:CASE]`, each suite once. */
export function chooseSuites(root: string, specs: string[]): Suite[] {
  const all = testFolders(root).flatMap((folder) => suitesIn(root, folder));
  const chosen = new Map<string, Suite>();
  for (const suite of specs.flatMap((spec) => choose(spec, all))) {
    const key = `${suite.application}/${suite.name}`;
    const earlier = chosen.get(key)?.parts;
    const whole = suite.parts.length === 0 || earlier?.length === 0;
    chosen.set(key, { ...suite, parts: whole ? [] : [...new Set([...(earlier ?? []), ...suite.parts])] });
  }
  return [...chosen.values()];
}

/** The suites, and the modules of their folder that they name, directly or through each other. */
export function neededModules(root: string, source: string, suites: string[]): string[] {
  const wordsOf = (file: string, comment: RegExp): string[] =>
    readFileSync(join(root, source, file), 'latin1')
      .replace(comment, '')
      .match(/\w+/g) ?? [];
  const listed = new Set(wordsOf('Makefile', /#.*/g).filter((word) => existsSync(join(root, source, `${word}.erl`))));
  const needed = new Set(suites);
  for (const module of needed) {
    for (const word of wordsOf(`${module}.erl`, /^\s*%.*/gm)) if (listed.has(word)) needed.add(word);
  }
  return [...needed];
}
