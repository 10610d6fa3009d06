import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { addSummaryTable, workflowCommand } from '../../../src/commands/resolve/github.js';
import { miniRelease } from '../../platforms/linux/release.js';
import { cli, scratch } from '../../support/cli.js';

test('no text can end a workflow command or start another', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a%0A:,=\r\n é') });
  const property = fc.property(text, text, (file, message) => {
    const [, first, second] = /^::error file=([^:,\r\n]*)::([^\r\n]*)$/.exec(
      workflowCommand('error', { file }, message),
    );
    assert.equal([first, second].map(decodeURIComponent), [file, message]);
  });
  fc.assert(property, { seed: 5 });
});

test("a conf's error is an annotation at its line in the repository, but only in GitHub Actions", async () => {
  const workspace = scratch({ 'boards/a.conf': 'erl_xcomp_host=powerpc-linux-gnu\nerl_xcomp_bigendian=maybe\n' });
  const check = (env) => cli(['check', '--xcomp-conf=a.conf'], { cwd: join(workspace, 'boards'), env });
  const { stderr } = await check({ GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: workspace });
  assert.match(stderr, /^::error file=boards\/a\.conf,line=2,title=[\w-]+::.*erl_xcomp_bigendian.*%0Afix: /m);
  assert.not.match((await check({})).all, '::error');
});

test('steps are groups that never nest, and standard output stays for results', async () => {
  const args = ['package', miniRelease(), '--format', 'tar,run,ipk', '-j2', '--json', '--out', scratch()];
  const { stdout, stderr } = await cli(args, { env: { GITHUB_ACTIONS: 'true' } });
  assert.is(JSON.parse(stdout).ok, true);
  assert.is(stderr.match(/^::\w+/gm).join(''), `::warning${'::group::endgroup'.repeat(3)}`);
  assert.match(stderr, '::warning title=end-of-life::');
});

test("the summary's cells stay text", () => {
  const file = join(scratch({ summary: 'before\n' }), 'summary');
  process.env.GITHUB_STEP_SUMMARY = file;
  addSummaryTable('Title', [
    ['a', 'b'],
    ['x_1|y', '<b>\nz'],
  ]);
  delete process.env.GITHUB_STEP_SUMMARY;
  assert.is(
    readFileSync(file, 'utf8'),
    'before\n### Title\n\n| a | b |\n| --- | --- |\n| x\\_1\\|y | \\<b\\><br>z |\n\n',
  );
});

test.run();
