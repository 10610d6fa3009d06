%% Drives OTP's ts and Common Test so that every failure becomes an exit status. Each function takes its
%% arguments from after -extra. run/0 runs on the target, and the others on the build machine.
-module(otp_cross_suites).
-export([install/0, make_native/0, compile/0, run/0]).

%% [] for a native build, or [XCompFile].
install() ->
    finish(fun(Files) -> ok = ts:install([{xcomp, File} || File <- Files]) end).

%% Patterns of data folders. ts:compile_testcases/0 would stop at the first that fails, and exit with 0.
make_native() ->
    finish(fun(Patterns) ->
        {ok, Variables} = file:consult("variables"),
        Folders = [Folder || Pattern <- Patterns, Folder <- filelib:wildcard(Pattern),
                             filelib:wildcard("Makefile.{src,first}", Folder) =/= []],
        case [Folder || Folder <- Folders, (catch ts_lib:make_non_erlang(Folder, Variables)) =/= ok] of
            [] -> io:format("~nMade the native parts of ~w suites~n", [length(Folders)]);
            Failed -> throw(["cannot make the native parts in " | lists:join(", ", Failed)])
        end
    end).

%% Suites in the current folder. The modules that they name are compiled too.
compile() ->
    finish(fun(Suites) ->
        Entries = case file:consult("Emakefile") of {ok, Terms} -> Terms; {error, enoent} -> [] end,
        Options = lists:append([Given || {_, Given} <- Entries]) -- [warnings_as_errors],
        compile([list_to_atom(Suite) || Suite <- Suites], [], [report_errors | Options])
    end).

compile([], _, _) -> ok;
compile([Module | Rest], Done, Options) ->
    Name = atom_to_list(Module),
    case not lists:member(Module, Done) andalso filelib:is_regular(Name ++ ".erl") of
        true ->
            %% Some makefiles release a beam just after its source; the others release no beam.
            Fresh = filelib:last_modified(Name ++ ".beam") >= filelib:last_modified(Name ++ ".erl"),
            io:format("~s~n", [Name]),
            Fresh orelse compile:file(Module, Options) =:= {ok, Module} orelse throw(["cannot compile ", Name]),
            {ok, {_, [{atoms, Atoms}]}} = beam_lib:chunks(Name, [atoms]),
            compile([Atom || {_, Atom} <- Atoms] ++ Rest, [Module | Done], Options);
        false ->
            compile(Rest, Done, Options)
    end.

%% The released tests, a folder in them, a suite, the factor for timetraps, and any groups and cases.
run() ->
    finish(fun([Root, Folder, Name, Factor | Parts]) ->
        Suite = list_to_atom(Name),
        Logs = filename:join([Root, "logs", Name]),
        ok = filelib:ensure_dir(filename:join(Logs, "index.html")),
        ok = file:set_cwd(filename:join(Root, "test_server")),
        true = code:add_patha(filename:join(Root, Folder)),
        {module, Suite} = code:ensure_loaded(Suite),
        %% Without basic_html, nothing runs when jQuery is missing, as it is from Debian's source.
        case ct:run_test([{dir, filename:join(Root, Folder)}, {suite, Suite}, {auto_compile, false}, {logdir, Logs},
                          {event_handler, otp_cross_events}, {ct_hooks, [otp_cross_hook]},
                          {multiply_timetraps, list_to_integer(Factor)}, {logopts, [no_src]}, {basic_html, true}
                          | selection(Suite, [list_to_atom(Part) || Part <- Parts])]) of
            {_Passed, _Failed, {_Skipped, _AutoSkipped}} -> io:format(user, "~notp-cross {finished}.~n", []);
            Error -> throw(io_lib:format("~0tP", [Error, 30]))
        end
    end).

selection(Suite, Parts) ->
    {Cases, Groups} = lists:partition(fun(Part) -> erlang:function_exported(Suite, Part, 1) end, Parts),
    Known = case erlang:function_exported(Suite, groups, 0) of true -> group_names(Suite:groups()); false -> [] end,
    [throw(io_lib:format("~w has no group or case ~w", [Suite, Group])) || Group <- Groups -- Known],
    [{group, Groups} || Groups =/= []] ++ [{testcase, Cases} || Cases =/= []].

group_names(Items) ->
    lists:append([[Name | group_names(Inner)] || {Name, _, Inner} <- Items, is_list(Inner)]).

finish(Work) ->
    try Work(init:get_plain_arguments()) of
        _ -> halt(0)
    catch
        throw:Text -> io:format(user, "~nerror: ~ts~n", [Text]), halt(1);
        _:Reason -> io:format(user, "~nerror: ~0tP~n", [Reason, 30]), halt(1)
    end.
