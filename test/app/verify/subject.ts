import { once } from 'node:events';
import { createServer } from 'node:net';
import { byName } from '../../release/fixtures.js';
import { applicationFiles } from '../../support/applications.js';
import { cli, scratch } from '../../support/cli.js';

/** A service that evaluates the expressions in $AT_START as it starts, so that one bundle serves for many tests. */
export const probeFiles = {
  ...applicationFiles('probe', {
    keys: ', {mod, {probe, []}}',
    code: `
      start(_, _) ->
          {ok, Tokens, _} = erl_scan:string(os:getenv("AT_START", "ok") ++ "."),
          {ok, Expressions} = erl_parse:parse_exprs(Tokens),
          {value, Value, _} = erl_eval:exprs(Expressions, []),
          persistent_term:put(seen, Value),
          supervisor:start_link(?MODULE, []).
      stop(_) -> ok.
      init([]) -> {ok, {#{}, []}}.`,
  }),
  'priv/seed': 'seed',
  'config/vm.args': '-sname probe@localhost\n-kernel inet_dist_use_interface {127,0,0,1}\n',
};

/** The flags that have the probe evaluate `code`, and the smoke command print the result. */
export const seeing = (code) => [
  `--verify-env=AT_START=${code.replace(/\s+/g, ' ')}`,
  `--smoke=probe rpc 'lists:flatten(io_lib:format("~0p", [persistent_term:get(seen)])).' | tr -d '"\\\\'`,
];

/** The checks of `verify` by name, with its exit status and its warnings. */
export async function verify(dir, flags = [], options = {}) {
  const { stdout, stderr, exitCode } = await cli(['verify', dir, '--json', ...flags], { cwd: scratch(), ...options });
  const document = JSON.parse(stdout);
  return { ...(document.checks && byName(document)), exitCode, stderr };
}

/** A stand-in for a database on loopback, which keeps what it is sent. */
export async function database() {
  const received = [];
  const server = createServer((socket) =>
    socket.on('data', (data) => received.push(String(data))).on('error', () => {}),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const send = `case gen_tcp:connect({127,0,0,1}, ${server.address().port}, []) of
    {ok, S} -> gen_tcp:send(S, os:getenv("DB_PASSWORD", "none")); {error, Why} -> Why end`;
  return { received, send };
}
