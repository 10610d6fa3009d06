# Runs mix with its usual arguments, and with tasks of ours. `otp_cross.ask` tells about the project, and
# `otp_cross.release` makes the release. Both write lines of a key, a space and a value to the file $OTP_CROSS_REPORT.
defmodule OtpCross do
  def report(rows) do
    File.write!(System.fetch_env!("OTP_CROSS_REPORT"), for({key, value} <- rows, do: "#{key} #{value}\n"))
  end

  def in_copy?(path), do: String.starts_with?(Path.expand(path), System.fetch_env!("OTP_CROSS_COPY") <> "/")

  def copy_of(path) do
    if in_copy?(path), do: Path.expand(path), else: System.fetch_env!("OTP_CROSS_COPY") <> Path.expand(path)
  end
end

# Leads a dependency with an absolute path to its copy, since compiling it may write in its folder.
defmodule OtpCross.Path do
  def accepts_options(app, options) do
    if options[:path] && not OtpCross.in_copy?(options[:path]) do
      Mix.SCM.Path.accepts_options(app, Keyword.put(options, :path, OtpCross.copy_of(options[:path])))
    end
  end

  for {name, arity} <- Mix.SCM.behaviour_info(:callbacks), name != :accepts_options do
    arguments = Macro.generate_arguments(arity, __MODULE__)
    def unquote(name)(unquote_splicing(arguments)), do: Mix.SCM.Path.unquote(name)(unquote_splicing(arguments))
  end
end

# rustler_precompiled reads the same variables as cc_precompiler, but wants Rust's names in them. So they hold those
# while a module that uses it is compiled. Its file of checksums tells which of the fitting targets it has.
defmodule OtpCross.Precompiled do
  @names ~w(TARGET_ARCH TARGET_VENDOR TARGET_OS TARGET_ABI)

  def start do
    usual = for name <- @names, do: {name, System.get_env(name)}
    {:ok, _} = Agent.start(fn -> {usual, []} end, name: __MODULE__)
    Code.put_compiler_option(:tracers, [__MODULE__])
  end

  def trace({:remote_macro, _, RustlerPrecompiled, :__using__, _}, %{module: module}) do
    targets = String.split(System.get_env("OTP_CROSS_RUST_TARGETS", ""))
    checksums = with({:ok, text} <- File.read("checksum-#{module}.exs"), do: text, else: (_ -> ""))
    target = Enum.find(targets, List.first(targets), &String.contains?(checksums, "-#{&1}"))

    Agent.update(__MODULE__, fn {usual, modules} ->
      if target, do: put(Enum.zip(@names, String.split(target, "-")))
      {usual, [module | modules]}
    end)
  end

  def trace({:on_module, _, _}, %{module: module}) do
    Agent.update(__MODULE__, fn {usual, modules} ->
      if modules == [module], do: put(usual)
      {usual, modules -- [module]}
    end)
  end

  def trace(_, _), do: :ok

  defp put(pairs) do
    for {name, value} <- pairs, do: if(value, do: System.put_env(name, value), else: System.delete_env(name))
  end
end

defmodule Mix.Tasks.OtpCross.Ask do
  use Mix.Task

  def run(_) do
    Mix.Project.get!()
    config = Mix.Project.config()
    lock = Path.expand(config[:lockfile])
    places = [build: Path.dirname(Mix.Project.build_path()), compiled: Path.join(Mix.Project.build_path(), "lib")]
    places = places ++ [fetched: Mix.Project.deps_path(), lock: lock, own: Path.dirname(lock)]
    hex = for {_, entry} <- Mix.Dep.Lock.read(), is_tuple(entry), elem(entry, 0) == :hex, do: {:needs, :hex}
    OtpCross.report(Enum.uniq(places ++ hex ++ visit(:own, [File.cwd!()])))
  end

  defp visit(kind, seen) do
    config = Mix.Project.config()
    children = for {app, path} <- Mix.Project.apps_paths() || %{}, do: {:own, app, path}
    dependencies = Enum.flat_map(config[:deps], &dependency(&1, kind))
    Enum.flat_map(children ++ dependencies, &follow(&1, seen)) ++ if(kind == :own, do: assets(config), else: [])
  end

  defp assets(config) do
    for {name, _} <- config[:aliases], "#{name}" in ~w(assets.setup assets.deploy), do: {name, File.cwd!()}
  end

  defp dependency(entry, kind) do
    options = entry |> Tuple.to_list() |> Enum.find([], &is_list/1)
    app = elem(entry, 0)

    cond do
      options[:only] && Mix.env() not in List.wrap(options[:only]) -> []
      options[:in_umbrella] -> [{kind, app, options[:path] || "../#{app}"}]
      options[:path] -> [{:local, app, options[:path]}]
      options[:git] || options[:github] -> [needs: :git]
      true -> [needs: :hex]
    end
  end

  defp follow({kind, app, path}, seen) do
    folder = OtpCross.copy_of(path)
    is_new = folder not in seen and File.regular?(Path.join(folder, "mix.exs"))
    inner = if is_new, do: Mix.Project.in_project(app, folder, fn _ -> visit(kind, [folder | seen]) end), else: []
    [{kind, folder} | inner]
  end

  defp follow(row, _), do: [row]
end

# Debian's Hex is an application, which `local.hex --if-missing` does not notice in every version of mix.
defmodule Mix.Tasks.OtpCross.Hex do
  use Mix.Task

  def run(_), do: Code.ensure_loaded?(Hex) or Mix.Task.run("local.hex", ["--force"])
end

defmodule Mix.Tasks.OtpCross.Release do
  use Mix.Task

  def run(wanted) do
    config = Mix.Project.config()
    declared = config[:releases] || []
    releases = if declared == [] and config[:app], do: [{config[:app], []}], else: declared
    escript = Keyword.put_new(config[:escript] || [], :app, config[:app])
    Mix.ProjectStack.merge_config(releases: for({name, own} <- releases, do: {name, fn -> force(own, escript) end}))
    Mix.Task.run("release", wanted ++ ["--overwrite"])
  end

  defp force(own, escript) when is_function(own), do: force(own.(), escript)

  defp force(own, escript) do
    systems = Enum.map(String.split(System.fetch_env!("OTP_CROSS_SYSTEMS")), &String.to_atom/1)
    own = if own[:path] && not OtpCross.in_copy?(own[:path]), do: Keyword.delete(own, :path), else: own
    steps = [(&empty/1)] ++ Keyword.get(own, :steps, [:assemble]) ++ [&report(&1, escript)]
    executables = Enum.uniq(Keyword.get(own, :include_executables_for, [:unix, :windows]) ++ systems)
    Keyword.merge(own, include_erts: true, include_executables_for: executables, steps: steps)
  end

  # mix writes over the last release, and leaves the files that are no longer part of it.
  defp empty(release) do
    if File.dir?(Path.join(release.path, "releases")), do: File.rm_rf!(release.path)
    File.mkdir_p!(release.version_path)
    release
  end

  defp report(release, escript) do
    program =
      if main = escript[:main_module],
        do: [module: main, starts: escript[:app] || "nil", name: escript[:name] || release.name, emulator: escript[:emu_args]],
        else: []

    OtpCross.report([release: release.path] ++ program ++ dependencies(release))
    release
  end

  # src/app/source/dependencies.ts has the fields.
  defp dependencies(release) do
    {lock, sources, own} = {Mix.Dep.Lock.read(), Mix.Project.deps_scms(), Mix.Project.apps_paths() || %{}}

    for {app, folder} <- Mix.Project.deps_paths(), Map.has_key?(release.applications, app), own[app] == nil do
      fields =
        case if(sources[app].fetchable?(), do: Tuple.to_list(lock[app] || {})) do
          [:hex, name, version | rest] -> [:hex, name, version, Enum.at(rest, 3) || "hexpm"]
          [:git, url, commit | _] -> [:git, url, commit, "" | licences(app, folder)]
          nil -> [:path, "", "", "" | licences(app, folder)]
          _ -> []
        end

      {:dependency, Enum.join([app, folder | fields], "\t")}
    end
  end

  defp licences(app, folder) do
    read = fn _ -> List.wrap(Mix.Project.config()[:package][:licenses]) end
    if File.regular?(Path.join(folder, "mix.exs")), do: Mix.Project.in_project(app, folder, read), else: []
  end
end

Mix.start()
Mix.SCM.prepend(OtpCross.Path)
OtpCross.Precompiled.start()
Mix.CLI.main()
