%% Writes what an escript needs: its flags for the emulator, the modules that it calls, and the applications that it names.
-module(inspect).
-mode(interpret).

main([Script, Work]) ->
    Report =
        case catch escript:extract(Script, [compile_source]) of
            {ok, Sections} ->
                Files = [File || Section <- Sections, File <- files(Section)],
                Flags = case proplists:get_value(emu_args, Sections) of undefined -> ""; Text -> Text end,
                Applications = [Keys || {".app", Bytes} <- Files, {application, _, Keys} <- [term(Bytes)]],
                Named = [Name || Keys <- Applications, Name <- proplists:get_value(applications, Keys, [])],
                {ok, Flags, lists:usort([M || {".beam", Beam} <- Files, M <- called(Beam)]), lists:usort(Named)};
            _ ->
                error
        end,
    ok = file:write_file(filename:join(Work, "report"), unicode:characters_to_binary(io_lib:format("~tp.~n", [Report]))).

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
