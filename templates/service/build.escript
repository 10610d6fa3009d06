%% Checks a release's beams on the OTP version that it will run on, and makes the boot files that it is asked for.
%% It reads `request` in the work folder and writes `report` there.
%% It lists no folder: under QEMU, a 32-bit emulator without large files finds them all empty.
-module(build).
-mode(interpret).

main([Work, Bundle]) ->
    {ok, [Request]} = file:consult(filename:join(Work, "request")),
    #{beams := Beams, boots := Boots} = Request,
    ok = file:set_cwd(Bundle),
    Findings =
        [Error || Beam <- Beams, Error <- check_beam(Beam)] ++
        [Error || Boot <- Boots, Error <- make_boot(Boot, Work, Request)],
    write(filename:join(Work, "report"), [[format(Finding), ".\n"] || Finding <- Findings]).

format({error, Kind, File, Message}) ->
    Quoted = [io_lib:write_string(unicode:characters_to_list(Text)) || Text <- [File, Message]],
    io_lib:format("{error, ~w, ~ts, ~ts}", [Kind | Quoted]).

write(File, Text) ->
    ok = file:write_file(File, unicode:characters_to_binary(Text)).

chunk(Beam, Name) ->
    case beam_lib:chunks(Beam, [Name]) of
        {ok, {_, [{_, Content}]}} -> Content;
        _ -> []
    end.

release_of_compiler(Text) ->
    Version = [element(1, string:to_integer(Part)) || Part <- string:lexemes(Text, ".")],
    FirstCompilers = [{28, [9]}, {27, [8, 5]}, {26, [8, 3]}, {25, [8, 2]}, {24, [8]}, {0, []}],
    hd([Release || {Release, First} <- FirstCompilers, Version >= First]).

check_beam(File) ->
    {ok, Code} = file:read_file(File),
    Own = list_to_integer(erlang:system_info(otp_release)),
    Info = try binary_to_term(chunk(Code, "CInf")) catch error:_ -> [] end,
    Compiler = proplists:get_value(version, Info, "0"),
    Refuse = fun(Format, Args) -> [{error, beam, File, io_lib:format(Format, Args)}] end,
    case release_of_compiler(Compiler) of
        Newer when Newer > Own ->
            Refuse("it is from OTP ~b or later (compiler ~s), but the runtime is OTP ~b", [Newer, Compiler, Own]);
        _ ->
            case catch erlang:prepare_loading(list_to_atom(filename:basename(File, ".beam")), Code) of
                Prepared when is_reference(Prepared) -> [];
                _ -> Refuse("OTP ~b cannot load it: it is from a newer OTP, or damaged", [Own])
            end
    end.

entry(Name, Entry) when Name =/= "start_clean", Name =/= "no_dot_erlang" -> Entry;
entry(_, Entry) when element(1, Entry) =:= kernel; element(1, Entry) =:= stdlib -> Entry;
entry(_, Entry) -> {element(1, Entry), element(2, Entry), none}.

make_boot(Name, Work, #{release := {release, {Release, Version} = Id, Erts, Entries} = Whole, path := Path}) ->
    [Made, Kept] = [filename:join(Folder, Name) || Folder <- [Work, "releases/" ++ Version]],
    write(Made ++ ".rel", io_lib:format("~tp.~n", [{release, Id, Erts, [entry(Name, Entry) || Entry <- Entries]}])),
    case systools:make_script(Made, [{path, Path}, {outdir, Work}, silent, no_warn_sasl, no_dot_erlang]) of
        {ok, _, _} ->
            Added = [Step || {apply, {M, _, _}} = Step <- boot_steps(Kept), M =/= application, M =/= c],
            Consolidated = "releases/" ++ Version ++ "/consolidated",
            Protocols = ["$ROOT/" ++ Consolidated || filelib:is_dir(Consolidated)],
            Steps = [New || Step <- boot_steps(Made), New <- extend(Step, Protocols, Added)],
            ok = file:write_file(Kept ++ ".boot", term_to_binary({script, Id, Steps})),
            write(filename:join(["releases", Version, Release ++ ".rel"]), io_lib:format("~tp.~n", [Whole])),
            [];
        {error, Module, Reason} ->
            [{error, boot, "releases/" ++ Version, string:trim(Module:format_error(Reason))}]
    end.

boot_steps(Name) ->
    case file:read_file(Name ++ ".boot") of
        {ok, Bytes} -> element(3, binary_to_term(Bytes));
        {error, enoent} -> []
    end.

%% What mix adds to a boot script: its consolidated protocols, and a call that reads runtime.exs.
extend({path, Folders}, Protocols, _) -> [{path, Protocols ++ Folders}];
extend({apply, {application, start_boot, [stdlib | _]}} = Step, _, Added) -> [Step | Added];
extend(Step, _, _) -> [Step].
