import { applicationFiles, inside, nifModule, nifSource } from './applications.js';

/** A Gleam program with a path dependency. It prints its arguments, a digest from crypto, and a file of its priv. */
export const gleamProgram = {
  'tool/gleam.toml':
    'name = "tool"\nversion = "1.2.0"\nlicences = ["MIT"]\n[dependencies]\nwords = { path = "../words" }\n',
  'tool/priv/note': 'a note',
  'tool/src/tool.gleam': `import words
@external(erlang, "tool_ffi", "arguments")
fn arguments() -> List(String)
@external(erlang, "tool_ffi", "report")
fn report(greeting: String, arguments: List(String)) -> Nil
pub fn main() {
  case arguments() {
    ["crash"] -> panic as "on purpose"
    given -> report(words.greeting(), given)
  }
}
`,
  'tool/src/tool_ffi.erl': `-module(tool_ffi).
-export([arguments/0, report/2]).
arguments() -> lists:map(fun unicode:characters_to_binary/1, init:get_plain_arguments()).
report(Greeting, Words) ->
    {ok, Note} = file:read_file(filename:join(code:priv_dir(tool), "note")),
    io:format("~ts|~ts|~w|~ts~n", [Greeting, lists:join(",", Words), crypto:exor(<<1>>, <<3>>), Note]).
`,
  ...inside('words', {
    'gleam.toml': 'name = "words"\nversion = "0.1.0"\n',
    'src/words.gleam': 'pub fn greeting() { "hello" }\n',
  }),
};

/** The same with a module `tool/server`, whose `main` registers itself as `served` and stays. */
export const gleamService = {
  ...gleamProgram,
  'tool/src/tool/server.gleam':
    '@external(erlang, "server_ffi", "serve")\nfn serve() -> Nil\npub fn main() { serve() }\n',
  'tool/src/server_ffi.erl':
    '-module(server_ffi).\n-export([serve/0]).\nserve() -> register(served, self()), timer:sleep(infinity).',
  'tool/config/vm.args': '-sname tool@localhost',
};

/**
 * A Gleam program that prints its CPU, from the NIF of a Hex package that gleam has already fetched. The package is built
 * by rebar3, and its application has another name.
 */
export const gleamWithNif = {
  'gleam.toml': 'name = "tool"\nversion = "1.0.0"\n[dependencies]\ncpu_erl = "1.2.3"\n',
  'manifest.toml': `packages = [{ name = "cpu_erl", version = "1.2.3", build_tools = ["rebar3"], requirements = [], otp_app = "cpu", source = "hex", outer_checksum = "${'A'.repeat(64)}" }]
[requirements]
cpu_erl = { version = "1.2.3" }`,
  'src/tool.gleam': '@external(erlang, "cpu", "show")\nfn show() -> Nil\npub fn main() { show() }\n',
  'build/packages/packages.toml': '[packages]\ncpu_erl = "1.2.3"\n',
  ...inside('build/packages/cpu_erl', {
    ...applicationFiles('cpu', { code: `${nifModule('cpu')}\nshow() -> io:write(machine()).` }),
    'c_src/cpu.c': nifSource('cpu'),
    'rebar.config': `{pre_hooks, [{compile, "sh -c 'mkdir -p priv && $CC -shared -fPIC $ERL_CFLAGS -o priv/cpu.so c_src/cpu.c'"}]}.`,
  }),
};

/** An Elixir program that prints what OptionParser and its NIF say, whether its application runs, and its setting. */
export const elixirProgram = (settings = '') => ({
  'mix.exs': `defmodule Mix.Tasks.Compile.Nif do
  use Mix.Task.Compiler
  def run(_), do: with({_, 0} <- System.cmd("make", [], env: [{"MIX_APP_PATH", Mix.Project.app_path()}]), do: :ok)
end
defmodule Cli.MixProject do
  use Mix.Project
  def project, do: [app: :cli, version: "1.0.0", compilers: [:nif | Mix.compilers()], ${settings}]
end`,
  Makefile:
    '$(MIX_APP_PATH)/priv/nif.so: nif.c\n\tmkdir -p $(@D)\n\t$(CC) -I$(ERTS_INCLUDE_DIR) -fPIC -shared $< -o $@\n',
  'nif.c': nifSource('Elixir.Cli.Nif'),
  'config/runtime.exs': 'import Config\nconfig :cli, place: System.get_env("PLACE", "nowhere")',
  'lib/cli.ex': `defmodule Cli.Nif do
  @on_load :load
  def load, do: :erlang.load_nif(:filename.join(:code.priv_dir(:cli), ~c"nif"), 0)
  def machine, do: :erlang.nif_error(:not_loaded)
end
defmodule Cli.Main do
  def main(words) do
    {options, rest} = OptionParser.parse!(words, strict: [count: :integer])
    started = List.keymember?(Application.started_applications(), :cli, 0)
    IO.puts(Enum.join([inspect(rest), Cli.Nif.machine(), started, Application.get_env(:cli, :place)], "|"))
    System.halt(options[:count])
  end
end`,
});
