-module(sums_core).
-export([adler32/1]).
-on_load(load/0).

load() ->
    erlang:load_nif(filename:join(code:priv_dir(sums_core), "sums_core"), 0).

-spec adler32(iodata()) -> non_neg_integer().
adler32(_Data) ->
    erlang:nif_error(not_loaded).
