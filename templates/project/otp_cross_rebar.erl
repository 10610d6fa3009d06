%% Commands inside rebar3, which see the configuration after its scripts and profiles. `otp-cross ask` tells about the
%% project, `otp-cross fetch` gets its dependencies, and `otp-cross release` makes the release.
%% They write lines of a key, a space and a value to the file $OTP_CROSS_REPORT.
-module(otp_cross_rebar).
-export([init/1, do/1, format_error/1]).

init(State) ->
    Options = [{name, 'otp-cross'}, {module, ?MODULE}, {bare, false}, {deps, [app_discovery]}, {opts, []}],
    {ok, rebar_state:add_provider(State, providers:create(Options))}.

format_error(Text) ->
    Text.

do(State) ->
    Witness = spawn(fun() -> witness([]) end),
    erlang:trace_pattern({rebar_utils, debug_and_abort, 2}, true, [local]),
    erlang:trace(self(), true, [call, set_on_spawn, {tracer, Witness}]),
    try
        case rebar_state:command_args(State) of
            ["ask"] -> ask(State);
            ["fetch"] -> fetch(State);
            ["release" | Wanted] -> release(run([compile], for_target(dependencies(State))), Wanted)
        end
    catch
        throw:{?MODULE, Error} -> Error;
        throw:rebar_abort -> testify(Witness), throw(rebar_abort)
    end.

%% rebar3 gives up without a word when some commands fail, such as the port compiler's linker. A trace has their output.
witness(Last) ->
    receive
        {trace, _, call, {_, _, [Command, {_, Output}]}} -> witness([Command, "\n", Output]);
        {tell, Caller} -> Caller ! {?MODULE, Last}
    end.

testify(Witness) ->
    Delivered = erlang:trace_delivered(all),
    receive {trace_delivered, _, Delivered} -> Witness ! {tell, self()} end,
    receive {?MODULE, Text} -> io:format("~ts", [Text]) end.

ask(State) ->
    Checkouts = rebar_dir:checkouts_dir(State),
    Options = [rebar_state:opts(State) | lists:map(fun rebar_app_info:opts/1, rebar_state:project_apps(State))],
    Keys = [deps | [{deps, Profile} || Profile <- rebar_state:current_profiles(State)]],
    report(
        [{build, filename:dirname(rebar_dir:base_dir(State))}, {lock, filename:absname("rebar.lock")}] ++
            [{needs, "dependencies"} || Each <- Options, Key <- Keys, rebar_opts:get(Each, Key, []) =/= []] ++
            [{own, rebar_app_info:dir(App)} || App <- rebar_state:project_apps(State)] ++
            [{local, filename:join(Checkouts, Name)} || Name <- filelib:wildcard("*", Checkouts)]
    ),
    {ok, State}.

%% rebar3 shows what git said about a failed clone only at the level 3, debug.
fetch(State) ->
    rebar_log:init(command_line, 3),
    {ok, dependencies(State)}.

%% With this setting, rebar3 would not compare what it finds with the lock file. REBAR_OFFLINE still keeps it from Hex.
dependencies(State) ->
    run([install_deps, lock], rebar_state:set(State, offline, false)).

run(Commands, State) ->
    run(Commands, [], State).

run(Commands, Options, State) ->
    case rebar_core:do([{default, Command} || Command <- Commands], rebar_state:command_parsed_args(State, {Options, []})) of
        {ok, Next} -> Next;
        Error -> throw({?MODULE, Error})
    end.

refuse(Format, Values) ->
    throw({?MODULE, {error, {?MODULE, io_lib:format(Format, Values)}}}).

report(Rows) ->
    Lines = [io_lib:format("~s ~ts~n", [Key, Value]) || {Key, Value} <- Rows],
    ok = file:write_file(os:getenv("OTP_CROSS_REPORT"), unicode:characters_to_binary(Lines)).

%% rebar3 would match the pattern of a platform_define against the build machine.
for_target(State) ->
    Resolve = fun(App) ->
        Given = rebar_app_info:get(App, erl_opts, []),
        case lists:flatmap(fun define/1, Given) of
            Given -> App;
            Options -> rebar_app_info:set(App, erl_opts, Options)
        end
    end,
    Update = fun(Field, Next) -> rebar_state:Field(Next, lists:map(Resolve, rebar_state:Field(Next))) end,
    %% Given a list, deps_to_build adds to the one that it has, and each dependency would be built twice.
    Replace = fun(App, Next) -> rebar_state:deps_to_build(Next, Resolve(App)) end,
    lists:foldl(Replace, lists:foldl(Update, State, [project_apps, all_deps]), rebar_state:deps_to_build(State)).

define(Option) when element(1, Option) =:= platform_define ->
    [_, Pattern | Macro] = tuple_to_list(Option),
    [list_to_tuple([d | Macro]) || re:run(os:getenv("OTP_CROSS_ARCHITECTURE"), Pattern) =/= nomatch];
define(Option) ->
    [Option].

release(State, Wanted) ->
    Config = relx_config(State),
    Rows =
        case [element(1, element(2, Term)) || Term <- Config, element(1, Term) =:= release] of
            [] -> generate(State, Config, Wanted);
            Names -> [{release, assemble(State, Config, Names, Wanted)}]
        end,
    report(Rows ++ [{dependency, dependency(App, State)} || App <- rebar_state:all_deps(State)]),
    {ok, State}.

%% src/app/source/dependencies.ts has the fields.
dependency(App, State) ->
    Origin =
        case rebar_app_info:is_checkout(App) orelse rebar_app_info:source(App) of
            true -> ["path"];
            Source when element(1, Source) =:= pkg -> ["hex", element(2, Source), element(3, Source), repository(Source)];
            Source when element(1, Source) =:= git; element(1, Source) =:= git_subdir ->
                [_, Url, {ref, Commit} | _] = tuple_to_list(rebar_fetch:lock_source(App, State)),
                ["git", Url, Commit];
            _ -> []
        end,
    lists:join("\t", [rebar_app_info:name(App), rebar_app_info:dir(App) | Origin]).

repository(Source) ->
    hd([Name || #{name := Name} <- tuple_to_list(Source)] ++ ["hexpm"]).

relx_config(State) ->
    case {rebar_state:get(State, relx, []), file:consult("relx.config")} of
        {[], {ok, Config}} -> Config;
        {[], {error, Reason}} when Reason =/= enoent -> refuse("relx.config:~ts", [file:format_error(Reason)]);
        {Config, _} -> Config
    end.

%% Gives the release's folder. The last of two settings wins, and a release's own come after all others.
assemble(State, Config, Names, Wanted) ->
    {ok, Forced} = file:consult(os:getenv("OTP_CROSS_RELX")),
    Force = fun
        ({release, Id, Goals, Own}) when is_list(Goals) -> [{release, Id, Goals, Own ++ Forced}];
        ({release, Id, Erts, Goals, Own}) -> [{release, Id, Erts, Goals, Own ++ Forced}];
        %% relx stops at a folder that is missing, before it sees our setting.
        ({system_libs, _}) -> [];
        (Term) -> [Term]
    end,
    Inside = [Folder || {output_dir, Folder} <- Config, filename:pathtype(Folder) =:= relative],
    Output = filename:absname(lists:last([filename:join(rebar_dir:base_dir(State), "rel") | Inside])),
    Folders = [filename:join(Output, Name) || Name <- lists:usort(Names)],
    remove(Folders),
    Whole = lists:flatmap(Force, Config) ++ Forced ++ [{output_dir, Output}],
    run([release], [{relname, Name} || Name <- Wanted], rebar_state:set(State, relx, Whole)),
    Made = hd([Folder || Folder <- Folders, filelib:is_dir(filename:join(Folder, "releases"))]),
    Known = [rebar_app_info:name(App) || App <- rebar_state:project_apps(State) ++ rebar_state:all_deps(State)],
    Borrowed = [Own || Own <- ["rebar", "relx"], not lists:member(list_to_binary(Own), Known), filelib:wildcard("lib/" ++ Own ++ "-*", Made) =/= []],
    [refuse("The release would have rebar3's own ~s. Make that a dependency in rebar.config.", [Own]) || Own <- Borrowed],
    Made.

%% file:del_dir_r/1 takes several times as long.
remove(Folders) ->
    Port = open_port({spawn_executable, os:find_executable("rm")}, [{args, ["-rf", "--" | Folders]}, exit_status]),
    receive {Port, {exit_status, Status}} -> Status =:= 0 orelse refuse("The last release could not be removed", []) end.

%% For a project that describes no release.
generate(State, Config, Wanted) ->
    {Main, Version} = main_application(State, Wanted),
    Name = rebar_utils:to_atom(rebar_state:get(State, escript_name, Main)),
    Included = [{App, load} || App <- rebar_state:get(State, escript_incl_apps, []), not lists:member(App, [kernel, stdlib, Main])],
    Release = {release, {Name, Version}, [kernel, stdlib | Included] ++ [Main]},
    Defaults = [{mode, prod} | configuration(Config)],
    Folder = assemble(State, [Release | Defaults] ++ Config, [Name], []),
    [spawn_at_boot(filename:join([Folder, "releases", Version]), Call) || Call <- rebar_state:get(State, otp_cross_spawn, [])],
    [
        {release, Folder},
        {generated, Main},
        {emulator, string:trim(rebar_state:get(State, escript_emu_args, ""))}
        | [{escript, escriptize(State, Main, Name)} || packs_files(State)]
    ].

%% In the boot file, the call is made whichever script or configuration starts the node.
spawn_at_boot(Folder, Call) ->
    Start = filename:join(Folder, "start"),
    {ok, Bytes} = file:read_file(Start ++ ".boot"),
    {script, Id, Steps} = binary_to_term(Bytes),
    Script = {script, Id, Steps ++ [{apply, {erlang, spawn, Call}}]},
    ok = file:write_file(Start ++ ".boot", term_to_binary(Script)),
    file:delete(Start ++ ".script").

main_application(State, Wanted) ->
    Own = [binary_to_list(rebar_app_info:name(App)) || App <- rebar_state:project_apps(State)],
    Named = [rebar_utils:to_list(App) || App <- [rebar_state:get(State, escript_main_app, [])], App =/= []],
    case Wanted ++ Named ++ [App || length(Own) =:= 1, App <- Own] of
        [Name | _] ->
            rebar_paths:set_paths([deps], State),
            case file:consult(resource(Name, State)) of
                {ok, [{application, Main, Keys}]} -> {Main, proplists:get_value(vsn, Keys)};
                _ -> refuse("There is no release or application named ~ts", [Name])
            end;
        [] when Own =:= [] ->
            refuse("The project has no release and no application", []);
        [] ->
            refuse("The project has no release, and more than one application: ~ts", [lists:join(", ", Own)])
    end.

resource(Name, State) ->
    case rebar_app_utils:find(list_to_binary(Name), rebar_state:project_apps(State)) of
        {ok, App} -> filename:join(rebar_app_info:ebin_dir(App), Name ++ ".app");
        error -> filename:join([Folder || Folder <- [code:lib_dir(list_to_atom(Name))], is_list(Folder)] ++ ["ebin", Name ++ ".app"])
    end.

%% relx's own vm.args would give the node a name, and a cookie that anyone can guess.
configuration(Config) ->
    Nameless = filename:join(filename:dirname(os:getenv("OTP_CROSS_RELX")), "vm.args"),
    ok = file:write_file(Nameless, "# Flags for the emulator, one on each line.\n"),
    First = fun(Plain, Template, Name, Default) ->
        Places = [{Template, "config/" ++ Name ++ ".src"}, {Plain, "config/" ++ Name}, {Template, Name ++ ".src"}, {Plain, Name}],
        IsSet = lists:keymember(Plain, 1, Config) orelse lists:keymember(Template, 1, Config),
        [Place || not IsSet, Place <- lists:sublist([P || {_, File} = P <- Places, filelib:is_regular(File)] ++ Default, 1)]
    end,
    System = lists:flatmap(fun unchecked/1, First(sys_config, sys_config_src, "sys.config", [])),
    System ++ First(vm_args, vm_args_src, "vm.args", [{vm_args, Nameless}]).

%% relx crashes on a file with a byte-order mark. We check the file later, with better messages.
unchecked({sys_config, File}) ->
    [{sys_config, false}, {overlay, [{copy, File, "releases/{{release_version}}/sys.config"}]}];
unchecked(Setting) ->
    [Setting].

%% Such a program looks for files in its own archive. Those that keep their place in priv are found without it.
packs_files(State) ->
    Extra = [Pattern || {Pattern, _} <- rebar_state:get(State, escript_incl_extra, []), string:find(Pattern, "/priv/") =:= nomatch],
    Extra ++ rebar_state:get(State, escript_incl_priv, []) =/= [].

escriptize(State, Main, Name) ->
    run([escriptize], rebar_state:set(State, escript_main_app, Main)),
    filename:join([rebar_dir:base_dir(State), "bin", Name]).
