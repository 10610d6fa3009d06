%% A service that starts only with all that its package is to give it.
-module(till).
-export([start/2, stop/1, migrate/0]).

migrate() -> ok = file:write_file("/var/spool/till/schema", "migrated\n").

start(_, _) ->
    {ok, Schema} = file:read_file("/var/spool/till/schema"),
    %% Each start needs a migration of its own.
    ok = file:delete("/var/spool/till/schema"),
    {ok, Secret} = file:read_file("/etc/till/till.conf"),
    {ok, Socket} = gen_tcp:listen(443, [{ip, loopback}, {reuseaddr, true}, {active, false}]),
    {ok, spawn_link(fun() -> serve(Socket, [Schema, Secret]) end)}.

stop(_) -> ok.

serve(Socket, Answer) ->
    {ok, Client} = gen_tcp:accept(Socket),
    Device = element(1, file:open("/dev/till", [read, raw])),
    gen_tcp:send(Client, [Answer, atom_to_list(Device), "\n"]),
    gen_tcp:close(Client),
    serve(Socket, Answer).
