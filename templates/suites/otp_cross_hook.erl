%% A Common Test hook that tells otp_cross_events each case's group and process. Common Test's own events give only
%% the name, though the cases of a parallel group run beside those of its subgroup.
-module(otp_cross_hook).
-export([init/2, pre_init_per_testcase/4, post_end_per_testcase/5]).

init(_Id, _Options) -> {ok, none}.

pre_init_per_testcase(_Suite, Case, Config, State) ->
    ct:sync_notify(otp_cross_started, {Case, group(Config), self()}),
    {Config, State}.

post_end_per_testcase(_Suite, _Case, _Config, Return, State) ->
    ct:sync_notify(otp_cross_ended, self()),
    {Return, State}.

group(Config) when is_list(Config) -> proplists:get_value(name, proplists:get_value(tc_group_properties, Config, []));
group(_Skip) -> undefined.
