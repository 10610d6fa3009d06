import { basename, posix } from 'node:path';
import { formatCommand } from '../../../system/exec/command.js';
import type { Board } from '../config/board.js';
import type { Recipe } from './recipes.js';

/** One step from the build machine to a running image. */
export interface LoadingStep {
  /** Where it is typed. */
  on: 'build machine' | 'boot monitor' | 'OSE shell' | 'Erlang shell';
  /** Starts with `#` where the command is not public. */
  command: string;
}

function typed(on: LoadingStep['on'], ...commands: string[]): LoadingStep[] {
  return commands.map((command) => ({ on, command }));
}

function ose5Steps(board: Board, { role, name }: Recipe, file: string): LoadingStep[] {
  const root = board.ERLANG_ROOT;
  const emulatorArguments =
    role === 'erts' ? `-c ARGV=${JSON.stringify(`-- -root ${root} -progname erl -- -home ${root} --`)} ` : '';
  const path = posix.join(board.MODULE_FOLDER, file);
  const starting = [`pm_create ${emulatorArguments}${name}`, 'pm_start PID-FROM-pm_create'];
  return typed(
    'OSE shell',
    `# fetch ${file} from ${board.TFTP_SERVER} to ${path}`,
    `pm_install ${name} ${path}`,
    ...starting,
  );
}

function deltaSteps(board: Board, { role, kind, name }: Recipe, file: string): LoadingStep[] {
  const startErlang = typed('OSE shell', 'start_erl -sname erl_ose');
  const openPort = typed('Erlang shell', `Port = open_port({spawn, "${name}"}, [binary]).`);
  if (kind === 'raw') {
    const load = `netload ${file} ${board.IMAGE_START.toString(16)} ${board.BOARD_IP} ${board.TFTP_SERVER}`;
    return [
      ...typed('boot monitor', load, `go ${board.IMAGE_ENTRY.toString(16)}`),
      ...(role === 'monolith' ? startErlang : []),
    ];
  }
  if (role === 'driver') return [...typed('Erlang shell', `erl_ddll:load_driver("", "${name}").`), ...openPort];
  const load = typed('OSE shell', `# load and start ${file} with PRH, from the archive server tftp_asf`);
  return [...load, ...(role === 'erts' ? startErlang : openPort)];
}

/** How to get `path` onto the board and start it. otp-cross only prints these. */
export function loadingSteps(board: Board, recipe: Recipe, path: string): LoadingStep[] {
  if (recipe.kind === 'library') return [];
  const file = basename(path);
  const transfer = formatCommand({ file: 'tftp', args: ['-m', 'binary', board.TFTP_SERVER, '-c', 'put', path, file] });
  return [...typed('build machine', transfer), ...(board.OSE === '5' ? ose5Steps : deltaSteps)(board, recipe, file)];
}
