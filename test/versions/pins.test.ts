import { homedir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { InputError } from '../../src/system/report/errors.js';
import { findPins } from '../../src/versions/pins.js';
import { meets, requirementsOf } from '../../src/versions/requirements.js';
import { wantedBy } from '../../src/versions/wanted.js';
import { scratch } from '../support/cli.js';

const pinsOf = (files) => findPins(join(scratch(files), 'app'));
const texts = (files) => Object.fromEntries(Object.entries(pinsOf(files)).map(([tool, { text }]) => [tool, text]));
const mise = (lines) => `[tools]\n${lines}\n`;

function refusal(work) {
  try {
    work();
  } catch (error) {
    assert.instance(error, InputError);
    return `${error.details.line}: ${error.message}`;
  }
  assert.unreachable();
}

test('.tool-versions has comments, other tools and several versions, however it was saved', () => {
  const text =
    '# erlang 1\nnodejs 22.1.0\n\n  erlang\t27.3.4  26.2 # why\nelixir: 1.17.3-otp-27#x\nrebar 3.24.0\ngleam\n';
  for (const saved of [text, `\uFEFF${text.replaceAll('\n', '\r\n')}`, Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
    assert.equal(texts({ 'app/.tool-versions': saved }), {
      erlang: '27.3.4',
      elixir: '1.17.3-otp-27',
      rebar3: '3.24.0',
    });
  }
  assert.equal(texts({ 'app/.tool-versions': 'rebar 2.6.4\nelixir-ls 0.20.0\n' }), {});
});

test("for each tool the nearest folder wins, and there mise's files in their own order", () => {
  const files = { '.mise.toml': mise('erlang = "1"\ngleam = "1"'), 'app/.tool-versions': 'erlang 2' };
  assert.equal(texts(files), { erlang: '2', gleam: '1' });
  const rising = [
    ...['.config/mise/conf.d/a.toml', '.config/mise/conf.d/b.toml', '.config/mise/config.toml', '.config/mise.toml'],
    ...['.mise/config.toml', 'mise/config.toml', 'mise.toml', '.mise.toml', 'mise.local.toml', '.mise.local.toml'],
  ];
  for (const name of rising) {
    files[`app/${name}`] = mise(`erlang = "${name}"`);
    assert.is(texts(files).erlang, name);
  }
  files['app/mise.ci.toml'] = mise('erlang = "ci"');
  assert.is(texts(files).erlang, '.mise.local.toml');
  process.env.MISE_ENV = 'ci';
  assert.is(texts(files).erlang, 'ci');
  delete process.env.MISE_ENV;
});

test("mise's lists, tables, backends and includes", () => {
  const own = `include = ["mise.toml", "../shared.toml"]
${mise(`"core:erlang" = [{ version = "26", os = ["windows"] }, { prefix = "27.3" }, "25"]
"aqua:gleam-lang/gleam" = { version = "1.14.0", postinstall = "true" }
"npm:tree-sitter-elixir" = "9"`)}[tools.rebar]\npath = "vendor"`;
  assert.equal(texts({ 'app/mise.toml': own, 'shared.toml': mise('elixir = "1.18"\ngleam = "1.0.0"') }), {
    ...{ erlang: 'prefix:27.3', elixir: '1.18', gleam: '1.14.0', rebar3: 'path:vendor' },
  });
});

test("mise's lock file settles a prefix, unless it is out of date", () => {
  const lock = '[[tools.erlang]]\nversion = "27.2.1"\n[[tools.elixir]]\nversion = "1.17.3-otp-27"\n';
  const pins = pinsOf({ 'app/.mise.toml': mise('erlang = "27"\nelixir = "1.18"'), 'app/mise.lock': lock });
  assert.equal(wantedBy('erlang', pins.erlang), { kind: 'exact', version: '27.2.1', otp: undefined });
  assert.equal(wantedBy('elixir', pins.elixir), { kind: 'prefix', version: '1.18', otp: undefined });
});

test('what each kind of version asks for', () => {
  const cases = {
    'erlang 27': 'prefix 27',
    'erlang 27.3': 'exact 27.3',
    'erlang prefix:27.3': 'prefix 27.3',
    'erlang 28.0-rc1': 'exact 28.0-rc1',
    'erlang ref:OTP-27.3.4': 'exact 27.3.4',
    'erlang ref:maint-27': 'ref maint-27',
    'erlang latest': 'prefix',
    'elixir 1.17': 'prefix 1.17',
    'elixir 1.17.3-otp-27': 'exact 1.17.3 27',
    'elixir 1.19.0-rc.1-otp-28': 'exact 1.19.0-rc.1 28',
    'elixir ref:v1.17.3': 'exact 1.17.3',
    'elixir system': 'installed',
    'elixir path:~/elixir': `installed ${homedir()}/elixir/bin`,
    'gleam path:../gleam': 'installed /a/gleam/bin',
    'gleam v1.14.0': 'exact 1.14.0',
  };
  for (const [line, expected] of Object.entries(cases)) {
    const [tool, text] = line.split(' ');
    const wanted = wantedBy(tool, { text, file: '/a/b/.tool-versions' });
    assert.is(Object.values(wanted).filter(Boolean).join(' '), expected, line);
  }
});

test('a pin that cannot be honoured is refused with its place, but only for its own tool', () => {
  const pins = pinsOf({ 'app/.tool-versions': 'erlang 27.1\nelixir ref:main\ngleam 1.0.0\ngleam 1.1.0\n' });
  assert.is(wantedBy('erlang', pins.erlang).version, '27.1');
  assert.match(
    refusal(() => wantedBy('elixir', pins.elixir)),
    '2: Elixir "ref:main" is not a release',
  );
  assert.match(
    refusal(() => wantedBy('gleam', pins.gleam)),
    '3: Gleam: gleam is also 1.1.0 on line 4',
  );
  assert.match(
    refusal(() => wantedBy('erlang', pinsOf({ 'mise.toml': mise('erlang = 27.10') }).erlang)),
    'not a string',
  );
  assert.match(
    refusal(() => pinsOf({ 'mise.toml': mise('erlang = "27') })),
    /^2: Invalid TOML/,
  );
});

test('no text becomes a version that could leave a URL or a folder', () => {
  const pieces = fc.constantFrom(
    '1',
    '27',
    '.',
    '..',
    '/',
    '-otp-',
    '-rc',
    'v',
    'ref:',
    'prefix:',
    '#',
    '?',
    ' ',
    '\n',
    '-',
  );
  const check = (tool, text) => {
    try {
      const { version = '', ref = 'a' } = wantedBy(tool, { text });
      return /^(\d+(\.\d+)*(-rc\.?\d+)?)?$/.test(version) && /^\w[\w./-]*$/.test(ref);
    } catch (error) {
      return error instanceof InputError;
    }
  };
  const text = fc.string({ unit: pieces, maxLength: 7 });
  fc.assert(fc.property(fc.constantFrom('erlang', 'elixir'), text, check), { seed: 1, numRuns: 2000 });
});

test("requirements mean what they do to Elixir's Version module", () => {
  const versions = ['1.9.4', '1.14.0', '1.15.7', '1.16.0', '2.0.0'];
  const cases = {
    '~> 1.14': '1.14.0 1.15.7 1.16.0',
    '~> 1.15.2': '1.15.7',
    '~> 1.15-dev': '1.15.7 1.16.0',
    '>= 1.14.0 and < 1.16.0': '1.14.0 1.15.7',
    '== 1.9.4 or > 1.16.0': '1.9.4 2.0.0',
    '1.16.0': '1.16.0',
    '<= 1.15.7 and != 1.14.0': '1.9.4 1.15.7',
  };
  for (const [text, met] of Object.entries(cases))
    assert.is(versions.filter((each) => meets(each, text)).join(' '), met);
});

test('requirements are found in mix.exs, in an umbrella and in gleam.toml', () => {
  const folder = scratch({
    'mix.exs': '# elixir: "~> 1.1"\n[deps: [{:x, elixir: true}], elixir: "~> 1.15"]',
    'apps/a/mix.exs': '  @oldest ">= 1.16.0"\n[elixir: @oldest]',
    'apps/b/mix.exs': '[elixir: "~> #{minor}"]',
    'gleam.toml': 'gleam = ">= 1.4.0"',
  });
  const found = (tool) => requirementsOf(tool, folder).map(({ text }) => text);
  assert.equal([found('elixir'), found('gleam'), found('rebar3')], [['~> 1.15', '>= 1.16.0'], ['>= 1.4.0'], []]);
});

test.run();
