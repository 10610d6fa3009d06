import type { Release } from '../../release/layout/read.js';
import { shellQuote } from '../../system/exec/command.js';
import { InputError } from '../../system/report/errors.js';
import type { Source } from '../source/types.js';
import { fillTemplate } from './template.js';

/** The program behind the command that has the application's name. */
export interface Main {
  module: string;
  /** For the emulator. */
  flags: string[];
}

/** The script that starts the node. It gives way to a `main/1`, which takes the application's own name. */
export function controlName(name: string, main: Main | undefined): string {
  return main ? `${name}ctl` : name;
}

/** Flags for erl that call the program with the words after `-extra NAME`. */
export function mainWords({ module, flags }: Main): string[] {
  const call = `'${module}':main(tl(init:get_plain_arguments()))`;
  return [...flags, '-eval', `try ${call} of _ -> halt(0) catch C:R:S -> erlang:display({C, R, S}), halt(127) end`];
}

function batchQuote(word: string): string {
  if (word.includes('"')) {
    throw new InputError(`a Windows command cannot take the flag ${word}`, { hint: 'take it out of escript_emu_args' });
  }
  return `"${word.replaceAll('%', '%%')}"`;
}

/** The start scripts, by their paths in the bundle. They find the bundle from their own place. */
export function startScripts(source: Source, runtime: Release, main: Main | undefined): Record<string, string> {
  const { name, version, kind } = source;
  const windows = runtime.platform === 'windows';
  const control = controlName(name, main);
  const values = {
    NAME: name,
    VERSION: version,
    CONTROL: control,
    ERTS: windows ? runtime.binFolder.replaceAll('/', '\\') : runtime.binFolder,
    LANGUAGE: kind === 'mix' ? 'elixir' : 'erlang',
    // mix names its nodes without being asked.
    NODE: kind === 'mix' ? name : '',
    MAIN_FLAGS: (main ? mainWords(main) : ['-s', 'init', 'stop']).map(windows ? batchQuote : shellQuote).join(' '),
  };
  const script = (template: string): string =>
    windows
      ? `${fillTemplate('environment.cmd', values)}${fillTemplate(`${template}.cmd`, values)}`.replaceAll('\n', '\r\n')
      : fillTemplate(`${template}.sh`, values);
  const suffix = windows ? '.cmd' : '';
  return {
    [`bin/${control}${suffix}`]: script('control'),
    ...(main && { [`bin/${name}${suffix}`]: script('command') }),
    ...(!windows && { [`${runtime.binFolder}/erl`]: script('erl') }),
  };
}
