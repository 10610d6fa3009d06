%% The commands that evaluate something, in a new node or in the running one.
-module(control).
-mode(interpret).

main([Where, Language, Text]) ->
    in_node(Where, fun(Node) -> evaluate(Language, Node, Text) end);
main([Command]) ->
    in_node("rpc", fun(Node) -> command(Command, Node, erpc:call(Node, os, getpid, [])) end).

command("ping", _, _) ->
    io:format("pong~n");
command("pid", _, Pid) ->
    io:format("~s~n", [Pid]);
command("status", Node, _) ->
    io:format("~tp~n", [erpc:call(Node, application, which_applications, [])]);
command("restart", Node, _) ->
    erpc:call(Node, init, restart, []);
%% The start script waits for the process.
command("stop", Node, Pid) ->
    monitor_node(Node, true),
    erpc:cast(Node, init, stop, []),
    receive {nodedown, Node} -> io:format("~s~n", [Pid]) end.

in_node(Where, Work) ->
    Node = find_node(Where),
    io:setopts([{encoding, unicode}]),
    try
        Work(Node)
    catch
        error:{erpc, noconnection} -> stop("cannot reach ~s: it is not running, or has another cookie", [Node]);
        _:Reason -> stop("~tP", [Reason, 40])
    end.

find_node("eval") ->
    {ok, [{release, _, _, Applications}]} = file:consult(filename:join(filename:dirname(escript:script_name()), os:getenv("RELEASE_NAME") ++ ".rel")),
    [application:load(element(1, Application)) || Application <- Applications],
    node();
find_node("rpc") ->
    [_, Host] = string:split(atom_to_list(node()), "@"),
    [Name | _] = string:split(os:getenv("RELEASE_NODE"), "@"),
    list_to_atom(Name ++ "@" ++ Host).

evaluate("erlang", Node, Text) ->
    {ok, Tokens, _} = erl_scan:string(string:trim(Text, trailing, ". \n") ++ " ."),
    case erl_parse:parse_exprs(Tokens) of
        {ok, Expressions} ->
            {value, Value, _} = erpc:call(Node, erl_eval, exprs, [Expressions, []]),
            io:format("~tp~n", [Value]);
        {error, {_, Module, Reason}} ->
            stop("~ts", [Module:format_error(Reason)])
    end;
evaluate("elixir", Node, Text) ->
    {ok, _} = erpc:call(Node, application, ensure_all_started, [elixir]),
    erpc:call(Node, 'Elixir.Code', eval_string, [unicode:characters_to_binary(Text)]).

stop(Format, Args) ->
    io:format(standard_error, "error: " ++ Format ++ "~n", Args),
    halt(1).
