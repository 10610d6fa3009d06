# Most projects have elixir_make do this. It runs make with the same variables.
defmodule Mix.Tasks.Compile.Nif do
  use Mix.Task.Compiler

  def run(_arguments) do
    case System.cmd("make", [], env: [{"MIX_APP_PATH", Mix.Project.app_path()}], into: IO.stream()) do
      {_, 0} -> :ok
      {_, status} -> Mix.raise("make exited with status #{status}")
    end
  end
end

defmodule Probe.MixProject do
  use Mix.Project

  def project do
    [app: :probe, version: "1.0.0", description: "Tells what it runs on", compilers: [:nif | Mix.compilers()]]
  end

  def application, do: [extra_applications: [:logger]]
end
