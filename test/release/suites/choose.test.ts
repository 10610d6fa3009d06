import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { chooseSuites, neededModules } from '../../../src/release/suites/choose.js';
import { scratch } from '../../support/cli.js';

const root = scratch({
  'lib/stdlib/test/Makefile': 'MODULES = lists_SUITE app_SUITE \\\n helper deeper\n# unlisted\n',
  'lib/stdlib/test/lists_SUITE.erl': '%% Unlike app_SUITE\nf() -> helper:g(unlisted).',
  'lib/stdlib/test/app_SUITE.erl': '',
  'lib/stdlib/test/helper.erl': 'g(_) -> deeper:h().',
  'lib/stdlib/test/deeper.erl': 'h() -> helper.',
  'lib/stdlib/test/unlisted.erl': '',
  'lib/crypto/test/Makefile': '',
  'lib/crypto/test/crypto_SUITE.erl': '',
  'erts/emulator/test/crypto_SUITE.erl': '',
  'erts/emulator/test/Makefile': '',
  'erts/emulator/test/app_SUITE.erl': '',
});
const chosen = (...specs) =>
  chooseSuites(root, specs).map(({ released, name, parts }) => [released, name, ...parts].join());

test('a suite is chosen by its name, its application or both, and only once', () => {
  assert.equal(chosen('lists', 'emulator/app_SUITE'), ['stdlib_test,lists_SUITE', 'emulator_test,app_SUITE']);
  assert.equal(chosen('lists_SUITE:a', 'stdlib/lists_SUITE:b:a'), ['stdlib_test,lists_SUITE,a,b']);
  assert.equal(chosen('crypto_SUITE'), ['crypto_test,crypto_SUITE']);
  assert.equal(chosen('lists:a', 'stdlib'), ['stdlib_test,lists_SUITE', 'stdlib_test,app_SUITE']);
});

test('a wrong, ambiguous or malformed choice is refused with a suggestion', () => {
  const hints = { list_SUITE: 'did you mean lists_SUITE?', app: 'say stdlib/app_SUITE or emulator/app_SUITE' };
  for (const [spec, hint] of Object.entries({ ...hints, 'lists:-x': 'write SUITE:GROUP or SUITE:CASE' })) {
    assert.throws(
      () => chosen(spec),
      (error) => error.details.hint === hint,
    );
  }
});

test('a suite needs the listed modules that its code names', () => {
  assert.equal(neededModules(root, 'lib/stdlib/test', ['lists_SUITE']), ['lists_SUITE', 'helper', 'deeper']);
});

test.run();
