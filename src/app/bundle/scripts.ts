import type { Runtime } from '../runtime/platform.js';
import type { Source } from '../source/types.js';

/** The program behind the command that has the application's name. */
export interface Main {
  module: string;
  /** For the emulator. */
  flags: string[];
  /** An escript's path in the bundle, in place of a module. */
  escript?: string;
}

/** The script that starts the node. It gives way to a `main/1`, which takes the application's own name. */
export function controlName(name: string, main: Main | undefined): string {
  return main ? `${name}ctl` : name;
}

/** Flags for erl that call the program with the words after `-extra NAME`. */
export function mainWords({ module, flags, escript }: Main): string[] {
  if (escript) return [...flags, '-run', 'escript', 'start'];
  const call = `'${module}':main(tl(init:get_plain_arguments()))`;
  return [...flags, '-eval', `try ${call} of _ -> halt(0) catch C:R:S -> erlang:display({C, R, S}), halt(127) end`];
}

export function startScripts(
  { name, version, kind }: Source,
  { service, binFolder }: Runtime,
  main: Main | undefined,
): Record<string, string> {
  const control = controlName(name, main);
  const values = {
    NAME: name,
    VERSION: version,
    CONTROL: control,
    LANGUAGE: kind === 'mix' ? 'elixir' : 'erlang',
    // mix names its nodes without being asked.
    NODE: kind === 'mix' ? name : '',
  };
  const words = main ? mainWords(main) : ['-s', 'init', 'stop'];
  return service.startScripts({
    values,
    name,
    control,
    binFolder,
    mainWords: words,
    hasMain: main !== undefined,
    escript: main?.escript,
  });
}
