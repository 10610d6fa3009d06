import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { erlsrvService } from '../../../src/platforms/windows/service/application.js';
import { windowsCommandLine } from '../../../src/platforms/windows/service/command-line.js';
import { serviceProblems } from '../../../src/platforms/windows/service/rules.js';
import { windowsService } from '../../../src/platforms/windows/service/scripts.js';
import { variableFiles } from '../../../src/platforms/windows/service/variables.js';
import { scratch } from '../../support/cli.js';

function bundleOf({ vmArgs = '', sysConfig = '[].', hasDefaultName = false, env = {}, source = {} }) {
  return {
    source: { name: 'app', version: '1', boot: 'start', tool: 'relx', language: 'erlang', applications: [], ...source },
    runtime: { binFolder: 'erts-17.1/bin', ertsVersion: '17.1' },
    config: { vmArgs: { text: vmArgs }, sysConfig: { text: sysConfig }, hasDefaultName },
    service: { env },
    control: 'app',
    mode: 'embedded',
  };
}

function serviceOf(facts) {
  const bundle = bundleOf(facts);
  return erlsrvService(bundle, bundle.service);
}

test('a service and its epmd keep to loopback, unless the owner gave it a real name', () => {
  const cases = [
    [{ vmArgs: '# -sname no' }, '-sname app@localhost', '{127,0,0,1}'],
    [{ vmArgs: '-sname app', hasDefaultName: true }, '-sname app', '{127,0,0,1}'],
    [{ vmArgs: '+A 2 -name a@127.0.0.1' }, '-name a@127.0.0.1', '{127,0,0,1}'],
    [{ vmArgs: '-sname a@localhost\n-proto_dist inet6_tcp' }, '-sname a@localhost', '{0,0,0,0,0,0,0,1}'],
    [{ env: { RELEASE_NODE: 'b@localhost' } }, '-sname b@localhost', '{127,0,0,1}'],
    [{ vmArgs: '+A 2 -name app@example.org' }, '-name app@example.org', undefined],
    [{ env: { RELEASE_NODE: 'b@example.org', RELEASE_DISTRIBUTION: 'name' } }, '-name b@example.org', undefined],
  ];
  for (const [facts, name, address] of cases) {
    const service = serviceOf(facts);
    assert.equal(serviceProblems([service]), []);
    assert.is(service.longName ? `-name ${service.longName}` : `-sname ${service.sname}`, name);
    assert.is(/inet_dist_use_interface (\S+)/.exec(service.args.join(' '))?.[1], address);
    assert.is(service.env.ERL_EPMD_ADDRESS, address && '127.0.0.1');
  }
});

test('a program that names itself at localhost keeps to loopback too', () => {
  const wordsFor = (flags) => windowsCommandLine(bundleOf({}), 'C:', 'app').program({ module: 'app', flags }).join(' ');
  assert.match(wordsFor(['-sname', 'a@localhost']), 'interface {127,0,0,1} -env ERL_EPMD_ADDRESS 127.0.0.1');
  assert.not.match(wordsFor([]), 'ERL_EPMD_ADDRESS');
});

test("service.env's values are in private files, and not in erlsrv's settings", () => {
  const facts = { env: { PASSWORD: 'secret', ERL_EPMD_PORT: '5000', DATA: '%ProgramData%\\app' } };
  const service = serviceOf(facts);
  assert.not.match(JSON.stringify(service), 'secret');
  assert.equal([service.env.ERL_EPMD_PORT, service.env.DATA], ['5000', '%ProgramData%\\app']);
  const dir = scratch();
  windowsService.addScripts(bundleOf(facts), dir);
  for (const name of ['service.args', 'service.cmd']) {
    assert.match(readFileSync(join(dir, 'releases/1', name), 'utf8'), 'secret');
    assert.is(statSync(join(dir, 'releases/1', name)).mode & 0o777, 0o600);
  }
  assert.not.match(readFileSync(join(dir, 'bin/app.cmd'), 'utf8'), 'secret');
});

test("erl reads each value back from the service's file of flags", async () => {
  const value = fc.string({ unit: fc.constantFrom('a', ' ', '"', "'", '\\', '#', '\n', 'é', '$', '+') });
  const values = fc.sample(value, { seed: 3, numRuns: 200 });
  const env = Object.fromEntries(values.map((text, index) => [`V${index}`, text]));
  const cwd = scratch({ flags: variableFiles(bundleOf({ env }))['releases/1/service.args'] });
  const show = 'io:format("~w", [[os:getenv("V" ++ integer_to_list(N)) || N <- lists:seq(0, 199)]]), halt()';
  const words = ['+fnu', '-noinput', '-args_file', 'flags', '-eval', show];
  const read = JSON.parse((await execa('erl', words, { cwd })).stdout);
  assert.equal(
    read.map((points) => String.fromCodePoint(...points)),
    values,
  );
});

test("the tool's scripts give way to ours, which passes commands on to them", () => {
  const dir = scratch({ 'bin/app.bat': 'from mix', 'releases/1/more.config': '[].' });
  windowsService.addScripts(bundleOf({ source: { tool: 'mix' }, sysConfig: '["more"].' }), dir);
  assert.not.ok(existsSync(join(dir, 'bin/app.bat')));
  assert.is(readFileSync(join(dir, 'bin/app-1.bat'), 'utf8'), 'from mix');
  assert.match(readFileSync(join(dir, 'bin/app.cmd'), 'utf8'), 'call "%RELEASE_ROOT%\\bin\\app-1.bat" %*\r\n');
  assert.ok(existsSync(join(dir, 'etc/more.config')));
});

test('vm.args loses the flags with which erlsrv could not stop the node', () => {
  assert.is(windowsService.config.finish('vm.args', 'vm.args', '-noinput +A 2\n-detached').text, ' +A 2\n');
});

test.run();
