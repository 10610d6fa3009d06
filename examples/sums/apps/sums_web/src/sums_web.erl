-module(sums_web).
-export([start/2, stop/1, init/2]).

start(_Type, _Arguments) ->
    {ok, Port} = application:get_env(port),
    Routes = cowboy_router:compile([{'_', [{"/", ?MODULE, []}]}]),
    {ok, _} = cowboy:start_clear(?MODULE, [{ip, {127, 0, 0, 1}}, {port, Port}], #{env => #{dispatch => Routes}}),
    {ok, self()}.

stop(_State) ->
    cowboy:stop_listener(?MODULE).

init(Request, State) ->
    {ok, Body, Read} = cowboy_req:read_body(Request),
    Answer = io_lib:format("{\"adler32\":~b}", [sums_core:adler32(Body)]),
    {ok, cowboy_req:reply(200, #{<<"content-type">> => <<"application/json">>}, Answer, Read), State}.
