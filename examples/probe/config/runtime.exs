import Config

config :probe, place: System.get_env("PLACE", "somewhere")
