import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { commandTable } from '../../src/cli/table.js';
import { walk } from '../../src/system/files/walk.js';
import { cli, projectRoot } from '../support/cli.js';
import { miniTree } from '../support/mini-otp.js';

test('every listed command can be defined', async () => {
  for (const { name, define } of commandTable) {
    const command = new Command(name);
    define(command);
    assert.match(command.helpInformation(), `Usage: ${name}`);
  }
});

test('with --json, bad usage is one document too', async () => {
  const { exitCode, stdout } = await cli(['boot', '-a', '-t', '--json']);
  assert.is(exitCode, 2);
  assert.match(JSON.parse(stdout).diagnostics[0].message, 'cannot be used with');
});

test('the library is imported by its package name, plans a build and throws typed errors', async () => {
  const { configure, boot, InputError } = await import('otp-cross');
  const [otp, lines] = [miniTree(), []];
  const options = { otp, onMessage: () => {}, onCommand: (line) => lines.push(line) };
  const { target } = await configure({ ...options, xcompConf: 'ppc.conf', probe: false, check: false, dryRun: true });
  assert.is(target, 'powerpc-unknown-linux-gnu');
  assert.match(lines.join('\n'), '--host=powerpc-linux-gnu');
  assert.instance(await boot(options).catch((error) => error), InputError);
});

test('the npm package has every template and conf, and no test or example', () => {
  const { stdout } = execaSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts', '--offline'], {
    cwd: projectRoot,
  });
  const packed = Object.values(JSON.parse(stdout))[0].files.map(({ path }) => path);
  const assets = walk(projectRoot, ({ path }) => /^(templates|xcomp)/.test(path)).filter(
    ({ kind }) => kind !== 'folder',
  );
  assert.equal(
    assets.filter(({ path }) => !packed.includes(path)),
    [],
  );
  assert.equal(
    packed.filter((path) => /^(test|examples|src)\//.test(path)),
    [],
  );
  assert.ok(packed.includes(JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8')).bin['otp-cross']));
});

test.run();
