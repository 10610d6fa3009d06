// Runs images: those of this machine's own Erlang under runc, and any in verification's sandbox.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../src/commands/package.js';
import { sandboxObstacle } from '../../src/system/sandbox/sandbox.js';
import { pack, unpack } from '../platforms/linux/release.js';
import { applicationFiles } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { until } from '../support/mini-otp.js';

// The Erlang that runs rebar3 for the PowerPC release is made once, in this cache.
process.env.OTP_CROSS_CACHE = process.env.OTP_CROSS_TEST_CACHE ?? process.env.OTP_CROSS_CACHE;

const release = '/usr/lib/erlang';
const code = `start(_, _) ->
    io:format("up ~s ~s ~s ~w~n", [node(), application:get_env(shop, word, ""), string:trim(os:cmd("id -u")), length(public_key:cacerts_get()) > 100]),
    {ok, spawn_link(timer, sleep, [infinity])}.
  prep_stop(State) -> io:format("stopping~n"), State.
  stop(_) -> ok.`;
const app = scratch({
  ...applicationFiles('shop', { code, keys: ', {mod, {shop, []}}', needs: ', public_key' }),
  'config/vm.args': '-sname shop@localhost\n',
  'config/sys.config.src': '[{shop, [{word, "${WORD:-none}"}]}].\n',
});
const imageOf = async (version) => unpack(await pack(release, 'oci', { app, version, offline: false }));
const layersOf = (layout) => JSON.parse(readFileSync(join(layout, 'manifest.json'), 'utf8'))[0].Layers;

const state = scratch();
const runc = (...args) => execa('runc', ['--root', state, ...args], { reject: false, all: true, stdin: 'ignore' });
const mayContain =
  execaSync('unshare', ['--pid', '--net', '--mount', '--fork', 'true'], { reject: false }).exitCode === 0;

(mayContain ? test : test.skip)(
  "a named node starts as the image's user, fills in its .src file, and stops on SIGTERM",
  async () => {
    const [layout, bundle] = [await imageOf('1'), join(scratch(), 'bundle')];
    execaSync('umoci', ['config', '--image', `${layout}:1`, '--config.env=WORD=hello']);
    execaSync('umoci', ['unpack', '--image', `${layout}:1`, bundle]);
    const config = JSON.parse(readFileSync(join(bundle, 'config.json'), 'utf8'));
    writeFileSync(
      join(bundle, 'config.json'),
      JSON.stringify({ ...config, process: { ...config.process, terminal: false } }),
    );
    const name = `shop-${process.pid}`;
    const container = runc('run', '--bundle', bundle, name);
    let said = '';
    container.all.on('data', (text) => {
      said += text;
    });
    await until(() => said.includes('up ') || container.exitCode !== null);
    const asked = await runc('exec', name, 'shop', 'rpc', 'node()');
    await runc('kill', name, 'TERM');
    const { exitCode, all } = await container;
    assert.match(all, /^up shop@localhost hello 65532 true\n[\s\S]*^stopping$/m, all);
    assert.equal([asked.all, exitCode], ['shop@localhost', 0]);
  },
);

test("a new version of an application changes only the image's top layer", async () => {
  const one = layersOf(await imageOf('1'));
  writeFileSync(join(app, 'config/vm.args'), '-sname other\n');
  const two = layersOf(await imageOf('2'));
  assert.equal(
    one.map((layer, index) => layer === two[index]),
    [true, true, false],
  );
});

const sandboxTest = (await sandboxObstacle()) ? test.skip : test;

/** The check of the image of a service with os_mon, whose start evaluates `expressions`. */
async function imageCheck(runtime, expressions) {
  const code = `start(_, _) -> ${expressions}, {ok, spawn_link(timer, sleep, [infinity])}.\nstop(_) -> ok.`;
  const app = scratch({
    ...applicationFiles('disks', { code, keys: ', {mod, {disks, []}}', needs: ', sasl, os_mon' }),
    'otp-cross.json': JSON.stringify({ app: { service: { env: { TOKEN: 'made-up' } } } }),
  });
  const options = { otp: 'debian:forky', app, formats: ['oci'], out: scratch(), verify: true, onMessage: () => {} };
  return (await packageRelease(runtime, options)).verification.checks.find(({ name }) => name === 'image');
}

for (const [where, runtime] of [
  ['natively', release],
  ['under QEMU', process.env.OTP_CROSS_TEST_RELEASE],
]) {
  (runtime ? sandboxTest : test.skip)(
    `an image with os_mon stays up ${where}, with its disks and service.env`,
    async () => {
      const expressions = '"made-up" = os:getenv("TOKEN"), true = lists:keymember("/tmp", 1, disksup:get_disk_data())';
      const { status, detail } = await imageCheck(runtime, expressions);
      assert.equal([status, detail], ['passed', 'it runs in its own root as the user 65532, with file names in utf8']);
    },
  );
}

sandboxTest('an application that needs a program of this machine fails in its image', async () => {
  const { message } = await imageCheck(release, '{found, [_ | _]} = {found, os:find_executable("dpkg")}').catch(
    (error) => error,
  );
  assert.match(message, /image: in its own root, as the user 65532, the image ended with status 1\n.*found,false/s);
});

test.run();
