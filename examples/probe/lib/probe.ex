defmodule Probe do
  @moduledoc "Tells where it is, from its configuration, and what it runs on, from a NIF."

  # The NIF is for the target, so the compiler must not load this module.
  @compile {:autoload, false}
  @on_load :load

  def load, do: :erlang.load_nif(Path.join(:code.priv_dir(:probe), "probe"), 0)

  def machine, do: :erlang.nif_error(:not_loaded)

  def describe, do: "#{Application.fetch_env!(:probe, :place)} on #{machine()}"
end
