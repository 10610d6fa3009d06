%% Makes a rebar3 project in the current folder, whose application needs those applications of OTP that an escript uses.
-module(wrap).

main([Script, Name | Available]) ->
    Sections =
        try escript:extract(Script, [compile_source]) of
            {ok, Found} -> Found;
            _ -> halt(1)
        catch
            _:_ -> halt(1)
        end,
    Files = [File || Section <- Sections, File <- files(Section)],
    Resources = [Keys || {".app", Bytes} <- Files, {application, _, Keys} <- [term(Bytes)]],
    Named = [App || Keys <- Resources, App <- proplists:get_value(applications, Keys, [])],
    Called = lists:usort([Module || {".beam", Beam} <- Files, Module <- called(Beam)]),
    %% An escript in source form is compiled each time that it starts.
    Used = [App || App <- lists:map(fun erlang:list_to_atom/1, Available), is_used(App, [compiler | Named], Called)],
    %% The escript may hold an application of its own name.
    Holder = Name ++ "_escript",
    Application = {application, list_to_atom(Holder), [{description, Name}, {vsn, "0"}, {applications, Used}]},
    write("src/" ++ Holder ++ ".app.src", [Application]),
    Flags = [{escript_emu_args, Text} || {emu_args, Text} <- Sections, Text =/= undefined],
    write("rebar.config", [{escript_name, Name} | Flags]).

is_used(App, Named, Called) ->
    application:load(App),
    case application:get_key(App, modules) of
        {ok, Modules} -> lists:member(App, Named) orelse Modules -- Called =/= Modules;
        undefined -> false
    end.

write(File, Terms) ->
    ok = filelib:ensure_dir(File),
    ok = file:write_file(File, unicode:characters_to_binary([io_lib:format("~tp.~n", [Term]) || Term <- Terms])).

files({archive, Zip}) ->
    {ok, Members} = zip:extract(Zip, [memory]),
    [{filename:extension(Name), Bytes} || {Name, Bytes} <- Members];
files({Kind, Beam}) when Kind =:= beam; Kind =:= source ->
    [{".beam", Beam}];
files(_) ->
    [].

called(Beam) ->
    case beam_lib:chunks(Beam, [imports]) of
        {ok, {_, [{_, Imports}]}} -> [Module || {Module, _, _} <- Imports];
        _ -> []
    end.

term(Bytes) ->
    {ok, Tokens, _} = erl_scan:string(binary_to_list(Bytes)),
    element(2, erl_parse:parse_term(Tokens)).
