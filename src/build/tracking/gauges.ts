// How far make has come, judged by which sources of the tree have their outputs. That needs no earlier build.

import { extname, join, parse } from 'node:path';
import { disabledApplications } from '../../otp/disabled.js';
import type { Tree } from '../../otp/tree.js';
import { statusOf } from '../../system/files/stamp.js';
import { listFolder, walk } from '../../system/files/walk.js';
import type { Gauge } from '../../system/steps/step.js';
import { releaseKinds, systemNamed } from '../../target/systems.js';

/** A source without its ending, and its share of the work. */
type Unit = [stem: string, weight: number];

/** The time to compile a file follows its size, but the largest are mostly tables. */
function unitsIn(folder: string, endings: string[], factor: number = 1): Unit[] {
  return listFolder(folder)
    .filter((entry) => entry.isFile() && endings.includes(extname(entry.name)))
    .map(({ name }) => [parse(name).name, factor * Math.min(statusOf(join(folder, name))?.size ?? 0, 200_000)]);
}

function stemsUnder(folders: string[], ending: string): string[] {
  return folders.flatMap((folder) =>
    walk(folder).flatMap(({ path }) => (path.endsWith(ending) ? parse(path).name : [])),
  );
}

function gaugeOf(list: () => Unit[], made: () => string[]): Gauge {
  let units: Unit[] | undefined;
  return (): number => {
    units ??= list();
    const [done, sum] = [new Set(made()), (some: Unit[]): number => some.reduce((total, [, each]) => total + each, 0)];
    return sum(units.filter(([stem]) => done.has(stem))) / (sum(units) || 1);
  };
}

/** For its size, zstd takes three times as long as the emulator's own C, and the JIT's C++ six times. */
function emulatorUnits(top: string, target: string): Unit[] {
  const system = releaseKinds[systemNamed(target).platform].rebarName;
  const plain = [
    'beam',
    'pcre',
    'zlib',
    ...['sys', 'nifs', 'drivers'].flatMap((part) => [`${part}/common`, `${part}/${system}`]),
  ];
  const hasJit = listFolder(join(top, target, 'opt/jit')).length > 0;
  const cpu = target.startsWith('aarch64') ? 'arm' : 'x86';
  const at = (folders: string[], factor: number): Unit[] =>
    folders.flatMap((folder) => unitsIn(join(top, folder), ['.c', '.cpp'], factor));
  return [
    ...at(plain, 1),
    ...at(['zstd/common', 'zstd/compress', 'zstd/decompress'], 3),
    ...(hasJit
      ? [...at(['beam/jit', `beam/jit/${cpu}`], 6), ...at(['asmjit/core', `asmjit/${cpu}`], 1)]
      : at(['beam/emu'], 6)),
  ];
}

/** The gauges of a tree's long steps, by their ids. That of the applications is only for a build of them all. */
export function gaugesOf(tree: Tree, target: string, allApplications: boolean): Record<string, Gauge | undefined> {
  const top = join(tree.root, 'erts/emulator');
  const objects = ['', 'pcre', 'zlib', 'zstd'].map((part) => join(top, part, 'obj', target));
  const applications = (): string[] => {
    const disabled = disabledApplications(tree).map(({ name }) => name);
    return listFolder(join(tree.root, 'lib')).flatMap(({ name }) =>
      disabled.includes(name) ? [] : join(tree.root, 'lib', name),
    );
  };
  const modulesOf = (application: string): Unit[] =>
    [{ path: '' }, ...walk(join(application, 'src'), ({ kind }) => kind === 'folder')].flatMap(({ path }) =>
      unitsIn(join(application, 'src', path), ['.erl']),
    );
  const beams = (): string[] =>
    stemsUnder(
      applications().map((folder) => join(folder, 'ebin')),
      '.beam',
    );
  return {
    emulator: gaugeOf(
      () => emulatorUnits(top, target),
      () => stemsUnder(objects, '.o'),
    ),
    applications: allApplications ? gaugeOf(() => applications().flatMap(modulesOf), beams) : undefined,
  };
}
