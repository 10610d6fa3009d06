import { nodeNameIn } from '../config/read.js';
import type { Bundle, Main } from '../runtime/platform.js';

/** How a launcher names a bundle's files. */
export interface Places {
  /** Gives the name of a path in the bundle, or of its folder for an empty path. */
  inside: (path: string) => string;
  /** Without its suffix. */
  sysConfig: string;
  vmArgs: string;
  /** The name that a program was started by. */
  self: string;
  /** In place of the bundle's own. */
  mode?: string;
}

/** The arguments and variables with which erl starts a bundle, wherever its tool's script cannot. */
export interface CommandLine {
  /** Boots its applications. */
  node: string[];
  /** Boots none of them, with no shell. */
  clean: string[];
  /** Runs a program with the words that follow. */
  program: (main: Main) => string[];
  variables: Record<string, string>;
}

/** What a node needs besides, where no script reads its flags at each start. */
export interface Naming {
  /** Absent for a node that is not distributed. */
  name?: { long: boolean; name: string };
  /** They name it, unless `vm.args` does, and keep a local node on loopback. */
  flags: string[];
  variables: Record<string, string>;
}

// No word has a double quote, which a batch file could not pass on.
function callOf({ module, escript, application, loaded = [], runner }: Main): string[] {
  if (runner) return ['-eval', `'${runner}':run('${module}')`];
  if (escript) return ['-run', 'escript', 'start'];
  const words = 'tl(init:get_plain_arguments())';
  if (application === undefined) {
    const call = `'${module}':main(${words})`;
    return ['-eval', `try ${call} of _ -> halt(0) catch C:R:S -> erlang:display({C, R, S}), halt(127) end`];
  }
  const steps = [
    `Words = lists:map(fun unicode:characters_to_binary/1, ${words})`,
    '{ok, _} = application:ensure_all_started(elixir)',
    // From OTP 26 these follow the locale, and Elixir leaves them so.
    ...['standard_io', 'standard_error'].map((device) => `io:setopts(${device}, [{encoding, unicode}])`),
    ...loaded.map((name) => `application:load('${name}')`),
    "'Elixir.System':argv(Words)",
    // This reports an exception, runs the exit hooks and flushes the log, as for an escript of mix's.
    `'Elixir.Kernel.CLI':run(fun(_) -> {ok, _} = application:ensure_all_started('${application}'), '${module}':main(Words) end)`,
  ];
  return ['-eval', steps.join(', ')];
}

export function commandLine(bundle: Bundle, places: Places): CommandLine {
  const [{ source }, { inside, sysConfig, vmArgs, self, mode = bundle.mode }] = [bundle, places];
  const booting = (boot: string): string[] => [
    ...['-boot', inside(`releases/${source.version}/${boot}`), '-config', sysConfig],
    ...['RELEASE_LIB', 'SYSTEM_LIB_DIR'].flatMap((variable) => ['-boot_var', variable, inside('lib')]),
  ];
  const clean = [...booting('start_clean'), '+B', '-noshell'];
  return {
    node: [...booting(source.boot), '-mode', mode, '-args_file', vmArgs],
    clean,
    program: (main) => [
      ...clean,
      // Their strings are UTF-8, whatever the locale.
      ...(main.application || main.runner ? ['+fnu'] : []),
      ...[...main.flags, ...callOf(main), '-extra'],
      // Gleam's libraries take every word for an argument.
      ...(main.runner ? [] : [main.escript ? inside(main.escript) : self]),
    ],
    variables: {
      ...{ RELEASE_ROOT: inside(''), RELEASE_NAME: source.name, RELEASE_VSN: source.version },
      RELEASE_SYS_CONFIG: sysConfig,
    },
  };
}

/** `fallback` is the name of a node that `vm.args` does not name. */
export function namingOf({ config }: Bundle, fallback: string | undefined): Naming {
  const given = nodeNameIn(config.vmArgs.text);
  const name = given ?? (fallback === undefined ? undefined : { long: false, name: fallback });
  const isLocal = given === undefined || config.hasDefaultName || /@(localhost|127\.0\.0\.1|::1)$/.test(given.name);
  if (name === undefined || !isLocal) return { name, flags: [], variables: {} };
  const texts = `${config.vmArgs.text}\n${config.sysConfig.text}`;
  const address = /^[^#\n]*-proto_dist\s+inet6/m.test(texts) ? '{0,0,0,0,0,0,0,1}' : '{127,0,0,1}';
  const binding = /^[^#%\n]*inet_dist_use_interface/m.test(texts)
    ? []
    : ['-kernel', 'inet_dist_use_interface', address];
  return {
    name,
    flags: [...(given ? [] : ['-sname', name.name]), ...binding],
    variables: { ERL_EPMD_ADDRESS: '127.0.0.1' },
  };
}
