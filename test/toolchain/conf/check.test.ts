import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { confSchema } from '../../../src/toolchain/conf/schema.js';
import { confVariableNames } from '../../../src/toolchain/conf/variables.js';
import { cli, projectRoot, scratch } from '../../support/cli.js';
import { brief, check, confFile, head, load, said } from './support.js';

// Started first, so that its ten seconds pass while the other tests run.
const endless = check(`${head}while :; do echo waiting; sleep 1; done\n`);

test('a mistake is shown with its place, cause and fix', async () => {
  const cwd = scratch({ 'board.conf': `${head}erl_xcomp_bigendian=no\n` });
  const { exitCode, stdout, stderr } = await cli(['check', '--xcomp-conf=board.conf'], { cwd });
  assert.equal([exitCode, stdout], [2, 'board.conf: 1 error']);
  assert.equal(stderr.split('\n'), [
    'board.conf:4: error: erl_xcomp_bigendian=no, but powerpc-linux-gnu-gcc makes big-endian code',
    '  fix: set erl_xcomp_bigendian=yes, or remove the line',
  ]);
});

test('--json gives the variables and the arguments', async () => {
  const { exitCode, stdout } = await cli(['check', '--target', 'ppc', '--json', '--build=i686-linux', 'LIBS=-lm']);
  const { ok, variables, configureArgs, diagnostics } = JSON.parse(stdout);
  assert.equal([exitCode, ok, variables.LIBS, diagnostics], [0, true, '-lm', []]);
  assert.equal(configureArgs, [
    ...['--build=i686-linux', '--host=powerpc-linux-gnu', '--without-termcap', '--without-javac'],
    ...['erl_xcomp_sysroot=/usr/powerpc-linux-gnu', 'erl_xcomp_bigendian=yes', 'LIBS=-lm', '--cache-file=/dev/null'],
  ]);
});

test('a conf over 1 MB is refused, in the same form of document', async () => {
  const { exitCode, stdout } = await cli(['check', '--json', '--xcomp-conf', confFile(head + '#\n'.repeat(600_000))]);
  const result = JSON.parse(stdout);
  assert.equal([exitCode, Object.keys(result)], [2, ['ok', 'variables', 'configureArgs', 'diagnostics']]);
  assert.match(said(result), 'over the limit of 1 MB');
});

test('a native build with a cross compiler is refused', async () => {
  const { exitCode, stderr } = await cli(['check', 'CC=powerpc-linux-gnu-gcc']);
  assert.is(exitCode, 2);
  assert.match(stderr, /makes code for powerpc.*\n.*--host/);
});

test('the template and the docs are as the tables make them', async () => {
  const { exitCode, stderr } = await execa('node', ['scripts/generate.mjs', '--check'], {
    cwd: projectRoot,
    reject: false,
  });
  assert.is(exitCode, 0, stderr);
});

test('the template is a conf that offers every variable', async () => {
  const template = readFileSync(join(projectRoot, 'xcomp/erl-xcomp.conf.template'), 'utf8');
  assert.equal(template.match(/(?<=^#)\w+(?==$)/gm), confVariableNames);
  assert.equal(brief(await load(template.replace(/^#(?=\w+=)/gm, '') + head)), []);
});

test('the schema is valid JSON Schema', () => {
  assert.is(new Ajv().validateSchema(confSchema), true);
});

test('a conf that runs for 10 s is refused', async () => {
  const result = await endless;
  assert.is(result.ok, false);
  assert.match(said(result), 'still running after 10 s');
});

test.run();
