import { basename, delimiter, join } from 'node:path';
import type { Command } from '../../../system/exec/command.js';
import type { Board } from '../config/board.js';

export interface Compilation {
  source: string;
  object: string;
  debug: boolean;
  /** The `-D` and `-I` flags. */
  flags: string[];
}

/** The commands of one vendor's tools. Linkers print the map on standard output. */
export interface Toolchain {
  compile: (job: Compilation) => Command;
  preprocess: (source: string, output: string, flags: string[]) => Command;
  /** With `entry`, the result is a load module, which keeps its relocations. */
  link: (output: string, script: string, objects: string[], libraries: string[], entry?: string) => Command;
  toRaw: (elf: string, output: string) => Command;
  archive: (output: string, objects: string[]) => Command;
}

export function gnu(board: Board, tool: string, ...args: string[]): Command {
  return { file: `${board.GNU_PREFIX}${tool}`, args };
}

export function grouped(libraries: string[]): string[] {
  return ['--start-group', ...libraries, '--end-group'];
}

function gnuTools(board: Board): Toolchain {
  return {
    compile: ({ source, object, debug, flags }): Command =>
      gnu(board, 'gcc', '-c', debug ? '-g' : '-O2', ...board.GNU_CFLAGS, ...flags, '-o', object, source),
    preprocess: (source, output, flags): Command =>
      gnu(board, 'gcc', '-E', '-P', '-undef', '-x', 'c', ...flags, '-o', output, source),
    link: (output, script, objects, libraries, entry): Command => {
      const asModule = entry === undefined ? [] : ['--emit-relocs', '-e', entry];
      return gnu(board, 'ld', '-o', output, '-T', script, '-n', ...asModule, '-M', ...objects, ...grouped(libraries));
    },
    toRaw: (elf, output): Command => gnu(board, 'objcopy', '-O', 'binary', elf, output),
    archive: (output, objects): Command => gnu(board, 'ar', 'rcsD', output, ...objects),
  };
}

/** The files that Diab must not optimise, and what each needs when Diab compiles it for debugging. */
const diabExceptions: Map<string, string[]> = new Map([
  // Its jump table needs GCC's computed goto.
  ['beam_emu.c', ['-DNO_JUMP_TABLE']],
  // -XO makes wrong code of these two.
  ['ggc.c', []],
  ['erl_process.c', []],
]);

// The optimisation of local statics, which -XO turns on, addresses some globals wrongly.
const diabOptimisation: string[] = ['-XO', '-Xkill-opt=0x80000000'];

function diabTools(board: Board): Toolchain {
  const env = { DIABLIB: board.DIAB_ROOT, PATH: [board.DIAB_BIN, process.env.PATH].join(delimiter) };
  const diab = (tool: string, ...args: string[]): Command => ({ file: join(board.DIAB_BIN, tool), args, env });
  const target = `-t${board.DIAB_TARGET}`;
  return {
    compile: (job): Command => {
      const { source, object, debug, flags } = job;
      if (/\.s$/i.test(source)) return diab('das', '-Xmnem-all', target, '-o', object, source);
      const exception = diabExceptions.get(basename(source));
      if (exception && !debug) return gnuTools(board).compile(job);
      const mode = debug ? ['-g', ...(exception ?? [])] : diabOptimisation;
      return diab('dcc', '-c', target, ...mode, ...board.DIAB_CFLAGS, ...flags, '-o', object, source);
    },
    preprocess: (source, output, flags): Command => diab('dcc', '-P', target, ...flags, source, '-o', output),
    link: (output, script, objects, libraries, entry): Command => {
      const asModule = entry === undefined ? [] : ['-r2', '-e', entry];
      return diab('dld', ...asModule, '-m6', target, script, '-o', output, ...objects, ...libraries);
    },
    toRaw: (elf, output): Command => diab('ddump', '-R', '-u', '-o', output, '-y1000000', elf),
    archive: (output, objects): Command => diab('dar', 'rc', output, ...objects),
  };
}

export function toolchainOf(board: Board): Toolchain {
  return board.TOOLS === 'diab' ? diabTools(board) : gnuTools(board);
}
