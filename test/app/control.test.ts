import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { applicationFiles, mixRelease } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { onMachine } from './machine.js';
import { stage } from './stage.js';

const code = `start(_, _) -> false = os:getenv("BROKEN"), file:write_file(os:getenv("HOME") ++ "/starts", "s", [append]), {ok, spawn_link(timer, sleep, [infinity])}.
  stop(_) -> timer:sleep(500).`;

async function relx(settings, files = {}, app = {}) {
  const project = scratch({
    ...applicationFiles('shop', { code, keys: ', {mod, {shop, []}}, {description, "Shop"}' }),
    'rebar.config': `{relx, [{release, {shop, "2.0"}, [shop]}, {mode, prod}, ${settings}]}.`,
    ...files,
  });
  execaSync('rebar3', ['release'], { cwd: project, env: { HOME: scratch() } });
  return (await stage(join(project, '_build/default/rel/shop'), app)).dir;
}

const hooks = ['pre_start', 'post_start', 'pre_stop'];
const shop = await relx(
  `{extended_start_script_hooks, [${hooks.map((hook) => `{${hook}, [{custom, "${hook}"}]}`)}]},
   {extended_start_script_extensions, [{greet, "greet"}]},
   {overlay, [{mkdir, "log"}, {copy, "note", "etc/note"}, ${[...hooks, 'greet'].map((name) => `{copy, "${name}", "bin/${name}"}`)}]}`,
  {
    ...Object.fromEntries(hooks.map((hook) => [hook, `echo ${hook} >>"$HOME/hooks"`])),
    greet: 'erl_rpc erlang node; exit 0',
    note: 'a note',
  },
  { service: { env: { WORD: 'a "$b" \\ `c`' } } },
);
const bare = await relx('{generate_start_script, false}', { 'config/vm.args': '-sname shop@localhost\n' });
const greeter = (await stage(await mixRelease())).dir;

const operate = (name) => `
  BROKEN=yes ${name} daemon 2>&1 | grep -o -e badmatch -e 'did not start' | uniq | tail -2
  rm -f hooks; ${name} daemon; pid=$(${name} pid); ${name} ping
  ${name} status | grep -o '{shop,'
  ${name} restart; until [ "$(cat starts)" = ss ]; do sleep 0.2; done; up ${name}
  [ "$(${name} pid)" = "$pid" ] && echo same process
  ${name} stop; grep -qs '^State:[^Z]*$' /proc/$pid/status || echo ended
  for command in ping pid status restart stop; do ${name} $command >/dev/null 2>&1; printf $?; done`;
const operated = ['badmatch', 'did not start', 'pong', '{shop,', 'same process', 'ended', '11111'];

test("an operator's commands go through relx's script, whose hooks run", async () => {
  const said = await onMachine(shop, `${operate('shop')}; echo; xargs <hooks`, { RELEASE_WORKING_DIR: '.' });
  assert.equal(said, [...operated, 'pre_start post_start pre_stop pre_stop']);
});

test('a release with no start script has the same commands', async () => {
  assert.equal(await onMachine(bare, operate('shop')), operated);
});

test("a release with no start script runs in the release's folder too", async () => {
  const said = await onMachine(
    bare,
    `shop daemon; shop rpc 'file:get_cwd()' | tr -d '\\n' | sed 's/, */,/'; shop stop`,
  );
  assert.equal(said, ['{ok,"ROOT"}']);
});

test('a node whose name nobody chose keeps to loopback, and one with a real name then listens for others', async () => {
  const script = `
    export RELEASE_WORKING_DIR=.
    shop start >log 2>&1 & up shop; public; shop greet; shop rpc 'node()'; shop stop
    mkdir etc; echo '-sname shop@box' >etc/vm.args; export RELEASE_CONFIG_DIR=$PWD/etc
    shop start >log 2>&1 & up shop; public; ss -Hltn | grep -c '0.0.0.0:4369'`;
  const said = await onMachine(shop, script);
  assert.equal(said, ['listens on:', 'shop@box', 'shop@box', 'listens on: 0.0.0.0 [::]', '1']);
});

test("the same holds for mix's default name, and RELEASE_NODE is a choice", async () => {
  const script = `
    greeter start >log 2>&1 & up greeter; public; greeter rpc 'IO.puts(node())'; greeter stop
    export RELEASE_NODE=greeter
    greeter start >log 2>&1 & up greeter; public`;
  assert.equal(await onMachine(greeter, script), ['listens on:', 'greeter@box', 'listens on: 0.0.0.0 [::]']);
});

test('a cookie is in force but on no command line, from wherever it is given', async () => {
  const hidden = 'cat /proc/[0-9]*/cmdline | grep -ac "SECRE[T]"';
  const ask = `up shop; shop rpc 'lists:reverse(atom_to_list(erlang:get_cookie()))'; shop pid >/dev/null && ${hidden}; shop stop`;
  const script = `
    export RELEASE_WORKING_DIR=.; word=SECRE; word=\${word}T; mkdir etc
    (export RELEASE_COOKIE="1 $word"; shop start >log 2>&1 & ${ask})
    (export ERL_FLAGS="-setcookie 2$word"; shop start >log 2>&1 & ${ask})
    echo "-setcookie 3$word" >etc/more.args; echo "-sname shop@localhost -args_file $PWD/etc/more.args" >etc/vm.args
    (export RELEASE_CONFIG_DIR=$PWD/etc; shop start >log 2>&1 & ${ask})
    ls .erlang.cookie 2>/dev/null`;
  assert.equal(await onMachine(shop, script), ['"TERCES 1"', '0', '"TERCES2"', '0', '"TERCES3"', '0']);
});

test('an Elixir node with such a cookie has its home, and IEx for its remote shell', async () => {
  const script = `
    word=SECRE; export RELEASE_COOKIE=\${word}T
    greeter daemon; cat /proc/[0-9]*/cmdline | grep -ac "SECRE[T]"
    greeter rpc 'IO.puts("#{Node.get_cookie()} #{System.get_env("HOME")} #{File.exists?(Path.expand("~/hosts"))}")'
    greeter rpc 'File.write!(Path.expand("~/made"), "kept")'
    shown() { until grep -qs "$1" screen; do sleep 0.2; done; echo "$1"; }
    mkfifo keys; TERM=xterm script -qfc 'greeter remote' screen <keys >/dev/null 2>&1 & exec 3>keys
    shown 'iex(greeter@box)'; echo 'IO.puts("#{node()}!")' >&3; shown 'greeter@box!'
    greeter stop; unset RELEASE_COOKIE; greeter daemon; cat made`;
  const said = await onMachine(greeter, script);
  assert.equal(said, ['0', 'SECRET HOME true', 'iex(greeter@box)', 'greeter@box!', 'kept']);
});

test("a relx node runs in its release's folder, or in a working folder that shows the release's files", async () => {
  const ask = `up shop; shop rpc '{file:get_cwd(), file:read_file("etc/note"), filelib:is_dir("log")}' | tr -d '\\n' | sed 's/, */,/g'; echo`;
  const script = `
    shop start >log 2>&1 & ${ask}; shop stop
    mkdir data; RELEASE_WORKING_DIR=data shop start >log 2>&1 & ${ask}; shop rpc 'file:write_file("log/new", "")'; ls data/log`;
  const said = await onMachine(shop, script);
  assert.equal(said, [
    ...['ROOT', 'HOME/data'].map((folder) => `{{ok,"${folder}"},{ok,<<"a note">>},true}`),
    'ok',
    'new',
  ]);
  assert.equal([readdirSync(join(shop, 'log')), existsSync(join(shop, 'erl_crash.dump'))], [[], false]);
});

test("eval sees service.env, unless the caller has set the variable, and the release's applications", async () => {
  const ask = `shop eval 'io:format("~s~n", [os:getenv("WORD")]), application:get_key(shop, vsn)'`;
  const said = await onMachine(shop, `${ask}; WORD=mine ${ask}`);
  assert.equal(said, ['a "$b" \\ `c`', '{ok,"1.2.3"}', 'mine', '{ok,"1.2.3"}']);
});

test('the commands reach a node whose distribution is over TLS', async () => {
  const secure = await relx('{overlay, []}', {
    ...applicationFiles('shop', { needs: ', ssl' }),
    'config/vm.args.src': '-sname shop@localhost -proto_dist inet_tls\n-ssl_dist_optfile ${HOME}/tls.conf\n',
  });
  const script = `
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout key -out cert 2>/dev/null
    echo "[{server, [{certfile, \\"$PWD/cert\\"}, {keyfile, \\"$PWD/key\\"}]}, {client, [{verify, verify_none}]}]." >tls.conf
    shop start >log 2>&1 & up shop; public; shop rpc 'init:get_argument(proto_dist)'; shop stop; wait $!; echo $?`;
  assert.equal(await onMachine(secure, script), ['listens on:', '{ok,[["inet_tls"]]}', '0']);
});

test.run();
