%% A Common Test event handler that prints each result at once, so that a crash of the emulator loses none.
-module(otp_cross_events).
-behaviour(gen_event).
-export([init/1, handle_event/2, handle_call/2]).

-define(IS_SETUP(Name), (Name =:= init_per_suite orelse Name =:= end_per_suite orelse
                         Name =:= init_per_group orelse Name =:= end_per_group)).

%% The state is the open groups, innermost first, and for each running case its groups and its process, or `ended`.
init(_) -> {ok, {[], []}}.

handle_call(_, State) -> {ok, ok, State}.

handle_event({event, Name, _Node, Data}, State) -> {ok, event(Name, Data, State)}.

event(tc_start, {_, {init_per_group, Group, _}}, {Groups, Running}) ->
    {[Group | Groups], Running};
event(otp_cross_started, {Case, Group, Pid}, {Groups, Running}) ->
    Own = case lists:dropwhile(fun(Open) -> Open =/= Group end, Groups) of [] -> Groups; Found -> Found end,
    report("{started, ~ts}", [path(Case, Own)]),
    {Groups, Running ++ [{Case, Own, Pid}]};
event(otp_cross_ended, Pid, {Groups, Running}) ->
    {Ended, Others} = lists:partition(fun({_, _, Process}) -> Process =:= Pid end, Running),
    {Groups, Others ++ [{Case, Own, ended} || {Case, Own, _} <- Ended]};
event(tc_done, {_, {Setup, Group, _}, Result}, {Groups, Running}) ->
    done(Setup, Groups, Result),
    {if Setup =:= end_per_group -> lists:delete(Group, Groups); true -> Groups end, Running};
event(tc_done, {_, Case, Result}, {Groups, Running}) ->
    Named = [Entry || {Name, _, _} = Entry <- Running, Name =:= Case],
    Over = [Entry || {_, _, Process} = Entry <- Named, Process =:= ended orelse not is_process_alive(Process)],
    {_, Own, _} = Finished = hd(Over ++ Named ++ [{Case, Groups, ended}]),
    done(Case, Own, Result),
    {Groups, lists:delete(Finished, Running)};
event(Skip, {_, {end_per_group, Group}, _}, {Groups, Running}) when Skip =:= tc_user_skip; Skip =:= tc_auto_skip ->
    {lists:delete(Group, Groups), Running};
event(Skip, {_, Skipped, Reason}, {Groups, _} = State) when Skip =:= tc_user_skip; Skip =:= tc_auto_skip ->
    case Skipped of
        {Case, Group} -> done(Case, [Group | lists:delete(Group, Groups)], {skipped, Reason});
        Case -> done(Case, Groups, {skipped, Reason})
    end,
    State;
event(_, _, State) ->
    State.

done(Name, Groups, Result) ->
    case verdict(Name, Result) of
        none -> ok;
        {Status, Reason} -> report("{done, ~ts, ~w, ~ts}", [path(Name, Groups), Status, quote(Reason)])
    end.

%% A set-up function is no test: it counts only when it breaks.
verdict(Name, ok) when ?IS_SETUP(Name) -> none;
verdict(Name, {skipped, _}) when ?IS_SETUP(Name) -> none;
verdict(_, ok) -> {passed, ""};
verdict(_, {skipped, Reason}) -> {skipped, Reason};
verdict(Name, {failed, Reason}) when not ?IS_SETUP(Name) -> {failed, Reason};
verdict(_, {_, Reason}) -> {error, Reason}.

path(Name, Groups) ->
    quote(lists:flatten(lists:join(".", [io_lib:format("~tw", [Part]) || Part <- lists:reverse([Name | Groups])]))).

quote(Term) ->
    Flat = try unicode:characters_to_list(Term) catch error:_ -> Term end,
    Text = case io_lib:printable_unicode_list(Flat) of
               true -> Flat;
               false -> lists:flatten(io_lib:format("~0tp", [Term], [{chars_limit, 2000}]))
           end,
    io_lib:write_string_as_latin1([if C > 126 -> $?; true -> C end || C <- Text]).

report(Format, Values) ->
    io:format(user, "~notp-cross " ++ Format ++ ".~n", Values).
