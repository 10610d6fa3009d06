import { InputError } from '../../../system/report/errors.js';
import { type Board, placeOf } from '../config/board.js';
import type { ListName } from '../config/settings.js';

export type Product = 'monolith' | 'kernel' | 'lm' | 'lib';

/** What one image is made of. Paths are relative to the project. */
export interface Recipe {
  /** The name of its files, without their extensions. */
  name: string;
  role: 'monolith' | 'kernel' | 'erts' | 'epmd' | 'driver' | 'port-program' | 'library';
  kind: 'raw' | 'module' | 'library';
  /** Holds its `.con` files. */
  folder: string;
  output: string;
  debug: boolean;
  osemain?: string;
  lmconf?: string;
  /** Settings that list names to find on the source path. */
  sources: ListName[];
  /** The user's drivers and port programs, with the setting that lists each. */
  programs: { path: string; setting: ListName }[];
  /** Settings that list paths of objects, archives or sources. */
  objects: ListName[];
  libraries: ListName[];
  /** Whether it has erl_user_pgm.c. */
  registers?: boolean;
  /** Whether it links liberl_user.a. */
  usesUserLibrary?: boolean;
}

type Essentials = Pick<Recipe, 'name' | 'role' | 'kind' | 'folder' | 'debug'>;

function recipe(given: Essentials & Partial<Recipe>): Recipe {
  return { output: `${given.folder}/obj`, sources: [], programs: [], objects: [], libraries: [], ...given };
}

function programsOf(board: Board, setting: ListName): Recipe['programs'] {
  const folder = setting.endsWith('DRIVERS') ? 'drivers' : 'port_progs';
  return board[setting].map((name) => ({ path: `${folder}/${name}.c`, setting }));
}

function marked(name: string, debug: boolean): string {
  return debug ? `${name}.dbg` : name;
}

function deltaErts(board: Board, debug: boolean): Partial<Recipe> {
  return {
    programs: [...programsOf(board, 'STATIC_PORT_PROGS'), ...programsOf(board, 'STATIC_DRIVERS')],
    objects: [debug ? 'ERTS_DEBUG_OBJECTS' : 'ERTS_OBJECTS', 'EPMD_OBJECTS'],
    registers: true,
  };
}

function monolith(board: Board, debug: boolean): Recipe {
  return recipe({
    ...{ name: marked('ose_ppc750_erl', debug), role: 'monolith', kind: 'raw', folder: 'monolith', debug },
    ...deltaErts(board, debug),
    osemain: 'monolith/osemain.con',
    sources: ['BSP_SOURCES', 'KERNEL_SOURCES', 'ERTS_SOURCES'],
    libraries: ['KERNEL_LIBRARIES'],
  });
}

function kernel(_board: Board, debug: boolean): Recipe {
  return recipe({
    ...{ name: marked('ose_ppc750', debug), role: 'kernel', kind: 'raw', folder: 'lm/ose', debug },
    osemain: 'lm/ose/osemain.con',
    sources: ['BSP_SOURCES', 'KERNEL_SOURCES', 'LOADER_SOURCES'],
    libraries: ['KERNEL_LIBRARIES', 'LOADER_LIBRARIES'],
  });
}

export const userLibrary: Recipe = recipe({
  ...{ name: 'liberl_user', role: 'library', kind: 'library', folder: 'lm/erl', debug: false },
  output: 'erl_utils/lib',
  sources: ['USER_LIBRARY_SOURCES'],
});

function ertsModules(board: Board, debug: boolean): Recipe[] {
  const shared = { kind: 'module', folder: 'lm/erl', debug } as const;
  const erts: Essentials & Partial<Recipe> = {
    ...{ ...shared, name: marked(board.OSE === '5' ? 'beam' : 'erl_lm_ose_ppc750', debug), role: 'erts' },
    sources: ['MODULE_SOURCES', 'ERTS_SOURCES'],
    libraries: ['MODULE_LIBRARIES', 'ERTS_LIBRARIES'],
  };
  if (board.OSE === 'delta') {
    return [
      recipe({ ...erts, ...deltaErts(board, debug), osemain: 'lm/erl/osemain.con', lmconf: 'lm/erl/lm_conf_file' }),
    ];
  }
  return [
    recipe({ ...erts, objects: [debug ? 'ERTS_DEBUG_OBJECTS' : 'ERTS_OBJECTS'], lmconf: 'lm/erl/beam.lmconf' }),
    recipe({ ...erts, name: 'epmd', role: 'epmd', objects: ['EPMD_OBJECTS'], lmconf: 'lm/erl/epmd.lmconf' }),
  ];
}

// ERTS loads these by name, so a debug one has no mark.
function programModules(board: Board, debug: boolean): Recipe[] {
  const isDelta = board.OSE === 'delta';
  return [...programsOf(board, 'MODULE_DRIVERS'), ...programsOf(board, 'MODULE_PORT_PROGS')].map((program) => {
    const [folder = '', name = ''] = program.path.slice(0, -'.c'.length).split('/');
    return recipe({
      ...{ name, role: folder === 'drivers' ? 'driver' : 'port-program', kind: 'module', folder, debug },
      osemain: isDelta ? `${folder}/osemain.con.${name}` : undefined,
      lmconf: `${folder}/${name}.lmconf`,
      sources: ['MODULE_SOURCES'],
      programs: [program],
      libraries: ['MODULE_LIBRARIES'],
      usesUserLibrary: isDelta,
    });
  });
}

function modules(board: Board, debug: boolean, names: string[]): Recipe[] {
  const all = [...ertsModules(board, debug), ...programModules(board, debug)];
  const nameOf = ({ role, name }: Recipe): string => (role === 'erts' ? role : name);
  const unknown = names.find((name) => !all.some((each) => nameOf(each) === name));
  if (unknown !== undefined) {
    throw new InputError(`the project has no load module ${unknown}`, {
      hint: `choose from ${all.map(nameOf).join(', ')}, or add it to MODULE_DRIVERS or MODULE_PORT_PROGS`,
    });
  }
  const chosen = all.filter((each) => names.length === 0 || names.includes(nameOf(each)));
  return chosen.some(({ usesUserLibrary }) => usesUserLibrary) ? [userLibrary, ...chosen] : chosen;
}

/** The images of a product, each after those that it needs. `names` chooses among load modules. */
export function recipesFor(board: Board, product: Product, debug: boolean, names: string[]): Recipe[] {
  if (product === 'lm') return modules(board, debug, names);
  if (board.OSE === '5') {
    const { file, line } = placeOf(board, 'OSE');
    const hint = `use ose lm; ose ${product} is for OSE Delta`;
    throw new InputError("OTP's OSE 5 port makes load modules only", { file, line: line ?? undefined, hint });
  }
  return [product === 'lib' ? userLibrary : { monolith, kernel }[product](board, debug)];
}
