import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { missingVariables } from '../../../src/app/verify/variables.js';
import { cli, scratch } from '../../support/cli.js';
import { stage } from '../stage.js';
import { probeFiles, verify } from './subject.js';

const runtimeExs = `import Config
# System.fetch_env!("IN_A_COMMENT")
url = System.get_env("DATABASE_URL") || raise "environment variable DATABASE_URL is missing."
key =
  System.get_env("SECRET_KEY_BASE") ||
    raise "no key"
config :shop, token: System.fetch_env!("TOKEN"), given: System.fetch_env!("GIVEN"), port: System.get_env("PORT") || "4000"
`;

const missing = (output) =>
  missingVariables({ root: scratch({ 'releases/1/runtime.exs': runtimeExs }), name: '1' }, { GIVEN: '' }, output).map(
    ({ name }) => name,
  );

test('when runtime.exs wants a variable, all that it demands are named', () => {
  const output =
    'ERROR! Config provider Config.Reader failed with:\n** (RuntimeError) environment variable DATABASE_URL is missing.';
  assert.equal(missing(output), ['DATABASE_URL', 'SECRET_KEY_BASE', 'TOKEN']);
});

test('variables are not blamed for another failure', () => {
  assert.equal(missing('ERROR! Config provider Config.Reader failed with:\n** (File.Error) could not read'), []);
  assert.equal(missing('{error,no_disk}'), []);
});

test('the variables of a .src file that have no default are named, and the node boots with them', async () => {
  const config = '% ${IN_A_COMMENT}\n[{probe, [{level, ${LEVEL}}, {port, ${PORT:-80}}]}].';
  const { dir } = await stage({ ...probeFiles, 'config/sys.config.src': config });
  const { boot } = await verify(dir, [], { env: { LEVEL: 'info' } });
  assert.match(boot, /^failed: .*nothing sets LEVEL for sys.config.src; fix: set LEVEL in app.verify.env/);
  assert.match((await verify(dir, ['--verify-env=LEVEL'], { env: { LEVEL: 'info' } })).boot, /^passed/);

  const { exitCode, stderr } = await cli(['verify', dir, '--verify-env=NO NAME=1']);
  assert.is(exitCode, 2);
  assert.match(stderr, /^error: --verify-env .*NO NAME/);
});

test("a secret's value stays out of what a failed node printed", async () => {
  const { dir } = await stage(probeFiles);
  const flags = ['--verbose', '--verify-env=API_TOKEN', '--verify-env=AT_START=error(os:getenv("API_TOKEN"))'];
  const { all } = await cli(['verify', dir, ...flags], { env: { API_TOKEN: 'made-up-token' } });
  assert.match(all, '"$API_TOKEN"');
  assert.not.match(all, 'made-up-token');
});

test.run();
