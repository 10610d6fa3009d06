%% Writes the flags that a command of the Windows start script gives erl. They go in a file, so that no cookie is on a
%% command line, and so that cmd never has to read vm.args.
-module(prepare).
-mode(interpret).

main([Role, Work, VmArgs, _Command | Words]) ->
    Given = os:getenv("RELEASE_GIVEN_FLAGS"),
    Flags = read_flags(VmArgs, Given, [Word || Role =:= "node" orelse Role =:= "console", Word <- Words]) ++
        [["-env", "ERL_INETRC", Path] || Path <- inetrc_in(VmArgs)],
    File = filename:join(Work, "args"),
    %% A node that is killed leaves its start script no time to do this.
    Delete = ["-eval", lists:flatten(io_lib:format("file:delete(~w)", [File]))],
    write(File, [[quote(Word), $\n] || Word <- Delete ++ words(Role, Work, Flags, find_node(Flags), Words)]).

words("other", Work, Flags, Node, _) ->
    [write(filename:join(Work, "loopback"), [lists:join(" ", binding(Flags, Node)), "\r\n"]) || is_local(Node)],
    [];
words("clean", _, _, _, [Text]) ->
    control(["eval", "@LANGUAGE@", Text]);
words(Role, _, Flags, Node, Words) when Role =:= "node"; Role =:= "console" ->
    check_epmd(Flags, Node),
    Name = [Word || {Naming, Text} <- [Node], name_in(Flags) =:= none, Word <- [Naming, Text]],
    Epmd = ["-env", "ERL_EPMD_ADDRESS", os:getenv("ERL_EPMD_ADDRESS", "127.0.0.1")],
    Loopback = [Word || is_local(Node), Word <- Epmd ++ binding(Flags, Node)],
    Name ++ cookie(Flags) ++ Loopback ++ ["--" | Words] ++ [Word || Role =:= "console", Word <- shell()];
%% The service has this name when nothing else gives it one.
words(Role, Work, Flags, none, Words) ->
    words(Role, Work, Flags, {"-sname", "@NAME@@localhost"}, Words);
words(Role, Work, Flags, Node, Words) ->
    case {os:getenv("RELEASE_COMMAND"), Words} of
        {"rpc", [Text]} -> connect(Work, Flags, Node) ++ ["+B", "-noshell" | control(["rpc", "@LANGUAGE@", Text])];
        {Command, _} when Command =:= "rpc"; Command =:= "eval" -> fail("~s takes one expression, in double quotes", [Command]);
        {Command, [_ | _]} -> fail("~s takes no arguments", [Command]);
        _ when Role =:= "remote" -> connect(Work, Flags, Node) ++ remote_shell("@LANGUAGE@", Node);
        {Command, []} -> connect(Work, Flags, Node) ++ ["+B", "-noshell" | control([Command])]
    end.

control(Words) ->
    ["-run", "escript", "start", "-extra", beside("control.escript") | Words].

remote_shell("erlang", {_, Name}) -> ["-remsh", Name];
remote_shell("elixir", {_, Name}) -> shell() ++ ["--remsh", Name].

shell() -> string:lexemes("@SHELL@", " ").

%% erlexec itself reads the files, with those that they include. Gives a list of flags, each with its values.
read_flags(File, Given, Words) ->
    Before = lists:takewhile(fun(Word) -> Word =/= "-extra" end, Words),
    Args = Before ++ ["-args_file", File, "-start_epmd", "false", "-emu_args_exit"],
    Lines = run("erl", Args, [{env, [{"ERL_AFLAGS", Given}]}]),
    Flags = group(Lines, []),
    lists:member(["-start_epmd", "false"], Flags) orelse fail("erl cannot read ~ts: ~ts", [File, hd(Lines)]),
    lists:reverse(lists:delete(["-start_epmd", "false"], Flags)).

%% erlexec acts on -env without printing it.
inetrc_in(File) ->
    {ok, Text} = file:read_file(File),
    Pattern = "^[ \\t]*-env\\s+ERL_INETRC\\s+(?|\"([^\"]*)\"|'([^']*)'|([^\\s#]+))",
    [text(Path) || {match, [Path]} <- [re:run(Text, Pattern, [multiline, {capture, all_but_first, binary}])]].

group([], Flags) -> Flags;
group(["-extra" | _], Flags) -> Flags;
group([[$- | _] = Flag | Words], Flags) -> group(Words, [[Flag] | Flags]);
group([Value | Words], [Flag | Flags]) -> group(Words, [Flag ++ [Value] | Flags]);
group([_ | Words], []) -> group(Words, []).

%% Gives the lines that a program of ERTS prints. With exit_status, Windows may report the end before the output.
run(Name, Args, Options) ->
    Program = filename:join([code:root_dir(), "erts-" ++ erlang:system_info(version), "bin", Name ++ ".exe"]),
    Port = open_port({spawn_executable, Program}, [{args, Args}, binary, eof, stderr_to_stdout, hide | Options]),
    collect(Port, <<>>).

collect(Port, Output) ->
    receive
        {Port, {data, More}} -> collect(Port, <<Output/binary, More/binary>>);
        {Port, eof} -> [text(Line) || Line <- binary:split(Output, [<<"\r\n">>, <<"\n">>], [global])]
    end.

text(Bytes) ->
    case unicode:characters_to_list(Bytes) of
        Text when is_list(Text) -> Text;
        _ -> binary_to_list(Bytes)
    end.

name_in(Flags) ->
    hd([{Flag, Name} || [Flag, Name | _] <- Flags, Flag =:= "-sname" orelse Flag =:= "-name"] ++ [none]).

%% Gives the flag that names the node and the name, or none.
find_node(Flags) ->
    case {name_in(Flags), os:getenv("RELEASE_DISTRIBUTION", "sname"), os:getenv("RELEASE_NODE", "@MIX_NODE@")} of
        {{_, _} = Node, _, _} -> Node;
        {none, Naming, Name} when Naming =:= "none"; Name =:= "" -> none;
        {none, Naming, Name} when Naming =:= "sname"; Naming =:= "name" -> {"-" ++ Naming, Name};
        {none, Naming, _} -> fail("RELEASE_DISTRIBUTION is ~ts; set it to sname, name or none", [Naming])
    end.

%% relx has this name for a node whose project gives it none.
is_unchosen(Node) -> Node =:= {"-sname", "@RELX_NODE@"}.

is_local(none) -> false;
is_local({_, Name} = Node) -> is_unchosen(Node) orelse re:run(Name, "@(localhost|127\\.[0-9.]+|::1)$", [unicode, caseless]) =/= nomatch.

loopback(Flags, {_, Name}) ->
    case {[yes || ["-proto_dist", "inet6" ++ _ | _] <- Flags], inet:parse_ipv4strict_address(lists:last(string:split(Name, "@")))} of
        {[_ | _], _} -> {0, 0, 0, 0, 0, 0, 0, 1};
        {[], {ok, Address}} -> Address;
        {[], _} -> {127, 0, 0, 1}
    end.

%% An interface that the owner has chosen stays.
binding(Flags, Node) ->
    Config = case file:consult(os:getenv("RELEASE_SYS_CONFIG") ++ ".config") of {ok, [List]} -> List; _ -> [] end,
    Chosen = [yes || {kernel, Settings} <- Config, {inet_dist_use_interface, _} <- Settings] ++
        [yes || ["-kernel" | Settings] <- Flags, lists:member("inet_dist_use_interface", Settings)],
    [Word || Chosen =:= [], Word <- ["-kernel", "inet_dist_use_interface", io_lib:format("~w", [loopback(Flags, Node)])]].

%% erl ignores both of two cookies.
cookie(Flags) ->
    [Word || [] =:= [yes || ["-setcookie", _] <- Flags], [_ | _] = Cookie <- [os:getenv("RELEASE_COOKIE")], Word <- ["-setcookie", Cookie]].

connect(Work, Flags, {Naming, Name} = Node) ->
    Remote = os:getenv("RELEASE_REMOTE_VM_ARGS", beside("remote.vm.args")),
    Own = [Flag || filelib:is_file(Remote), Flag <- read_flags(Remote, false, [])],
    Shared = [Flag || Flag <- Flags, is_for_connecting(Flag), not lists:any(fun(Other) -> is_alike(Flag, Other) end, Own)],
    Host = [[$@ | Text] || Text <- tl(string:split(Name, "@"))],
    %% An epmd that is started here would hold the caller's pipes open.
    [Naming, ["control-", os:getpid(), Host], "-boot", "no_dot_erlang", "-hidden", "-dist_listen", "false", "-start_epmd", "false"] ++
        ["-env", "RELEASE_NODE", Name] ++ cookie(Shared ++ Own) ++ lists:append(Shared) ++
        [Word || Own =/= [], Word <- ["-args_file", Remote]] ++ resolve_locally(Work, Flags, Node).

is_for_connecting(["-kernel", Setting | _]) ->
    lists:member(Setting, ["inetrc", "epmd_module", "erl_epmd_node_listen_port"]);
is_for_connecting([Flag | _]) ->
    lists:member(Flag, ["-env", "-setcookie", "-proto_dist", "-ssl_dist_opt", "-ssl_dist_optfile",
                        "-epmd_module", "-erl_epmd_port", "-epmd_port", "-no_epmd", "-pa", "-pz"]).

is_alike(["-kernel", Setting | _], Other) -> lists:prefix(["-kernel", Setting], Other);
is_alike([Flag | _], Other) -> lists:prefix([Flag], Other).

%% This machine's name may have another address than the one that the node listens on.
resolve_locally(Work, Flags, Node) ->
    case is_unchosen(Node) andalso os:getenv("ERL_INETRC") =:= false andalso [] =:= [yes || ["-env" | _] <- Flags] of
        true ->
            {ok, Host} = inet:gethostname(),
            File = filename:join(Work, "inetrc"),
            write(File, io_lib:format("{host, ~w, [~p]}.~n{lookup, [file, native]}.~n", [loopback(Flags, Node), Host])),
            ["-env", "ERL_INETRC", File];
        false ->
            []
    end.

%% An epmd that was started for a local node would hide a later one that has a real name. It stays if it has nodes.
check_epmd(_, none) ->
    ok;
check_epmd(Flags, Node) ->
    Port = hd([Text || ["-epmd_port", Text] <- Flags] ++ ["4369"]),
    Mark = filename:join(os:getenv("TEMP"), "@NAME@-local-epmd-" ++ Port),
    UsesEpmd = not lists:member(["-start_epmd", "false"], Flags) andalso not lists:member(["-no_epmd"], Flags),
    case UsesEpmd andalso {gen_tcp:connect({127, 0, 0, 1}, list_to_integer(Port), [], 200), is_local(Node), filelib:is_file(Mark)} of
        {{error, _}, true, _} -> write(Mark, "");
        {{error, _}, false, _} -> file:delete(Mark);
        {{ok, _}, false, true} ->
            case run("epmd", ["-port", Port, "-kill"], []) of
                ["Killed" | _] -> file:delete(Mark), timer:sleep(1000);
                _ -> say("other machines cannot find ~ts, as epmd listens on loopback alone; stop epmd and its nodes, and start again", [element(2, Node)])
            end;
        _ -> ok
    end.

beside(Name) ->
    filename:join(filename:dirname(escript:script_name()), Name).

%% Nothing is special between single quotes.
quote(Word) ->
    [$', string:replace(Word, "'", "'\\''", all), $'].

write(File, Text) ->
    ok = file:write_file(File, unicode:characters_to_binary(Text)).

say(Format, Args) ->
    io:format(standard_error, "@CONTROL@: " ++ Format ++ "~n", Args).

fail(Format, Args) ->
    say(Format, Args),
    halt(2).
