// The small projects that are measured, and their own tools.
import { fs, path } from 'zx';

const projects = {
  rebar3: {
    'rebar.config':
      '{relx, [{release, {shop, "1.0.0"}, [shop, sasl]}]}.\n{profiles, [{prod, [{relx, [{mode, prod}]}]}]}.\n',
    'src/shop.app.src':
      '{application, shop, [{description, "A shop"}, {vsn, "1.0.0"}, {applications, [kernel, stdlib, ssl, inets]}]}.\n',
    'src/shop.erl': '-module(shop).\n-export([main/1]).\nmain(_) -> io:format("~p~n", [price()]).\nprice() -> 0.\n',
  },
  elixir: {
    'mix.exs': `defmodule Shop.MixProject do
  use Mix.Project
  def project, do: [app: :shop, version: "1.0.0", releases: [shop: [steps: [:assemble, :tar]]]]
  def application, do: [mod: {Shop, []}, extra_applications: [:logger, :ssl]]
end
`,
    'lib/shop.ex': `defmodule Shop do
  def start(_, _) do
    if System.get_env("HALT_ONCE_STARTED"), do: System.halt(0)
    Supervisor.start_link([], strategy: :one_for_one)
  end
end
`,
  },
};

export function writeProject(folder, tool) {
  fs.emptyDirSync(folder);
  for (const [file, text] of Object.entries(projects[tool])) fs.outputFileSync(path.join(folder, file), text);
}

/** The environment in which a peer has the Erlang in `erlang`, and the same version of the tool that `ship` takes. */
export async function toolEnvironment(tool, folder, erlang, otpVersion) {
  // A fresh checkout has these only once ./build has run.
  const { contextOf } = await import('../../dist/commands/resolve/context.js');
  const { withTool } = await import('../../dist/versions/supply.js');
  const env = { PATH: `${erlang}/bin:${process.env.PATH}`, ERL_TOP: undefined };
  return (await withTool(tool, { folder, pins: {} }, Number.parseInt(otpVersion, 10), env, contextOf())).env;
}
