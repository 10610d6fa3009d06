import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchWith } from '../../../src/commands/registry/platforms.js';
import { readRelease } from '../../../src/release/layout/read.js';
import { formatJunit } from '../../../src/release/suites/junit.js';
import { runSuites, suiteDefaults } from '../../../src/release/suites/run.js';
import { handleSignals } from '../../../src/system/exec/signals.js';
import { projectRoot, scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { nativeRelease, processesNaming } from '../fixtures.js';

const header = (name) => `-module(${name}).\n-compile([export_all, nowarn_export_all]).\n`;
const tests = scratch({
  'test_server/variables': '',
  'x_test/helper.erl': `${header('helper')}answer() -> 42.`,
  'x_test/unused.erl': 'not Erlang',
  'x_test/mixed_SUITE.erl': `${header('mixed_SUITE')}
    all() -> [good, bad, {group, outer}, {group, off}, {group, broken}, left].
    groups() -> [{outer, [parallel], [good, {inner, [], [good]}]}, {off, [], [good]}, {broken, [], [good]}].
    init_per_group(off, _) -> {skip, "no board"};
    init_per_group(broken, _) -> error(no_setup);
    init_per_group(_, Config) -> Config.
    end_per_group(_, _) -> ok.
    good(_) -> 42 = helper:answer().
    bad(_) -> ct:fail({"<a & b>", [10]}).
    left(_) -> {skip, "not \\"today\\""}.`,
  'x_test/twin_SUITE.erl': `${header('twin_SUITE')}
    all() -> [{group, outer}].
    groups() -> [{outer, [parallel], [twin, {inner, [], [twin]}]}].
    twin(Config) ->
      case proplists:get_value(name, proplists:get_value(tc_group_properties, Config)) of
        outer -> timer:sleep(1000), ct:fail(late);
        inner -> ok
      end.`,
  'x_test/slow_SUITE.erl': `${header('slow_SUITE')}
    all() -> [good, slow].
    good(_) -> ok.
    slow(_) -> file:write_file(os:getenv("REACHED"), ""), timer:sleep(infinity).`,
  'x_test/crash_SUITE.erl': `${header('crash_SUITE')}
    all() -> [good, crash, good].
    good(_) -> ok.
    crash(_) -> timer:sleep(200), halt(3).`,
});
const helpers = readdirSync(join(projectRoot, 'templates/suites')).map((name) =>
  join(projectRoot, 'templates/suites', name),
);
execaSync('erlc', ['-Werror', ...helpers], { cwd: join(tests, 'test_server') });
const compile = (...names) =>
  execaSync('erl', ['-noinput', '-pa', '../test_server', '-s', 'otp_cross_suites', 'compile', '-extra', ...names], {
    cwd: join(tests, 'x_test'),
    reject: false,
  });
const release = readRelease(nativeRelease(['common_test', 'compiler', 'tools', 'runtime_tools']));
const suite = (name, ...parts) => ({ application: 'x', released: 'x_test', name, parts });
const xpath = (xml, query) => execaSync('xmllint', ['--xpath', query, '-'], { input: xml }).stdout;

const context = quietContext();
const start = (work) => launchWith(context)(release, { roots: [] }, work);
const run = (suites) => runSuites(start, tests, suites, suiteDefaults, () => {}, context);

test('a suite is compiled with the modules that it names, and an error is an exit status', () => {
  assert.is(compile('mixed_SUITE', 'crash_SUITE').stdout, 'mixed_SUITE\nhelper\ncrash_SUITE');
  assert.is(compile('unused').exitCode, 1);
});

test('every kind of result is reported, and a crash keeps the earlier ones', async () => {
  const results = await run([suite('mixed_SUITE'), suite('crash_SUITE')]);
  const [mixed, crash] = results.map(({ cases }) => cases.map(({ name, status }) => `${name} ${status}`).sort());
  assert.equal(mixed, [
    ...['bad failed', 'broken.good skipped', 'broken.init_per_group error', 'good passed', 'left skipped'],
    ...['off.good skipped', 'outer.good passed', 'outer.inner.good passed'],
  ]);
  assert.equal(crash, ['crash error', 'good passed']);
  const xml = formatJunit(results);
  assert.is(xpath(xml, 'concat(/*/@tests, " ", /*/@failures, " ", /*/@errors, " ", /*/@skipped)'), '10 1 2 3');
  assert.match(xpath(xml, 'string(//testcase[@name="bad"]/failure/@message)'), '"<a & b>"');
  assert.is(xpath(xml, 'string(//testcase[@name="left"]/skipped/@message)'), 'not "today"');
  assert.match(xpath(xml, 'string(//testcase[@name="crash"]/error/@message)'), 'exited with status 3');
  assert.equal(processesNaming(release.root), []);
});

test('a case that runs in a group and its subgroup at once gets the right result in each', async () => {
  compile('twin_SUITE');
  const [{ cases }] = await run([suite('twin_SUITE')]);
  assert.equal(cases.map(({ name, status }) => `${name} ${status}`).sort(), [
    'outer.inner.twin passed',
    'outer.twin failed',
  ]);
});

test('a group can be chosen, and an unknown one is an error, not an empty success', async () => {
  const chosen = [suite('mixed_SUITE', 'inner'), suite('crash_SUITE', 'nowhere')];
  const [inner, unknown] = await run(chosen);
  assert.equal([inner.passed, inner.cases[0].name, inner.cases.length], [1, 'outer.inner.good', 1]);
  assert.equal([unknown.error, /has no group or case nowhere/.test(unknown.cases[0].reason)], [1, true]);
});

test('any reason stays text in the report', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'a<>&"\']\n\té\0\x1b') }), (reason) => {
    const cases = [{ name: 'c', status: 'failed', reason, seconds: 0 }];
    const xml = formatJunit([{ application: 'x', name: 's', seconds: 0, cases }]);
    assert.is(
      xpath(xml, 'concat(//failure/@message, ".")'),
      `${reason.replaceAll('\0', '?').replaceAll('\x1b', '?')}.`,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

// Last, since nothing more starts in a process that has had a signal.
test('after a signal, what has run is still reported', async () => {
  compile('slow_SUITE');
  process.env.REACHED = join(scratch(), 'reached');
  handleSignals();
  const waiting = setInterval(
    () => existsSync(process.env.REACHED) && process.emit('SIGINT') && clearInterval(waiting),
    500,
  );
  let xml = '';
  const keep = (sofar) => {
    xml = formatJunit(sofar);
  };
  const error = await runSuites(start, tests, [suite('slow_SUITE')], suiteDefaults, keep, context).catch(
    (thrown) => thrown,
  );
  assert.is(error.exitCode, 130);
  assert.is(
    xpath(xml, 'concat(//testcase[not(*)]/@name, ",", //testcase[error]/@name, ",", //error/@message)'),
    'good,slow,stopped by SIGINT',
  );
});

test.run();
