// What the commands print with --json, and what they store. These tests share the runs, and so are one file.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { unpack } from '../platforms/linux/release.js';
import { put } from '../release/fixtures.js';
import { scratch } from '../support/cli.js';
import { offline, tarball } from './machine.js';
import { assertKept, blobPath, fieldsOf, promisedLines, sample, sealed, sha256 } from './promised.js';
import { bundle, here, json, run, shipped, tree } from './runs.js';

const cache = process.env.OTP_CROSS_CACHE;

/** `a b[]{c d}` gives a, b, b[].c and b[].d. */
function expand(text) {
  const parents = [];
  return text.match(/[^ {}]+\{?|\}/g).flatMap((token) => {
    const field = [...parents, token.replace(/(\[\])?\{$/, '')].join('.');
    if (token.endsWith('{')) parents.push(token.slice(0, -1));
    if (token === '}') parents.pop();
    return token === '}' ? [] : field;
  });
}

for (const [name, text] of promisedLines('json-fields.txt')) {
  test(`${name}: the JSON has its fields`, async () => {
    assertKept(`the JSON of ${name}`, expand(text), fieldsOf((await run(name)).document));
  });
}

function stored(...names) {
  const file = join(...names);
  assert.ok(existsSync(file), `gone: ${file}`);
  return readFileSync(file, 'utf8');
}

function namesIn(area, pattern) {
  const folder = join(cache, 'v1', area);
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => pattern.test(name)) : [];
  assert.ok(names.length > 0, `gone from the cache: v1/${area}/${pattern.source}`);
  return names;
}

const digestName = /^[\da-f]{64}$/;

/** The JSON of one of the cache's entries, which must be encoded as in version 1. */
function entry(area, pattern = digestName) {
  const [key] = namesIn(area, pattern);
  const text = stored(cache, 'v1', area, key);
  const body = text.slice(text.indexOf('\n') + 1);
  assert.ok(text === sealed(key, body), `the entries of v1/${area} are encoded in another way`);
  return body;
}

const inFolderEntry = (area, pattern, file) => stored(cache, 'v1', area, namesIn(area, pattern)[0], file);

// The sample, the run that writes its like, where that is, and the fields whose keys are data.
for (const [name, writer, read, maps = []] of [
  ['origin.json', 'boot', async () => stored(await tree(), '.otp-cross/origin.json')],
  ['current.json', 'autoconf', () => stored(here, '_build/current.json')],
  ['manifest.json', 'ship', async () => stored(await shipped('manifest')), ['conf.variables']],
  ['application.json', 'ship', async () => stored(await bundle(), 'releases/application.json')],
  [
    'otp-cross-sysroot.json',
    'sysroot',
    () => inFolderEntry('sysroots', /^x86_64-[\da-f]{12}$/, 'otp-cross-sysroot.json'),
  ],
  ['source.json', 'autoconf', () => inFolderEntry('sources', /^debian-\w+-erlang$/, 'source.json')],
  [
    'record.json',
    'ship',
    () => inFolderEntry('sysroots', /^otp-headers-/, 'record.json'),
    ['conf.variables', 'conf.lines'],
  ],
  ['record.json', 'ship', () => entry('releases'), ['conf.variables', 'conf.lines']],
  ['beam.json', 'boot', () => entry('beams')],
]) {
  test(`what ${writer} stores has the fields of the sample ${name}`, async () => {
    await run(writer);
    const [old, now] = [JSON.parse(sample(name)), JSON.parse(await read())];
    assertKept(name, fieldsOf(old, maps), fieldsOf(now, maps));
    assert.is(now.format, old.format, `the format of ${name} has changed`);
  });
}

test("an earlier work tree's origin.json is not taken for the source that ship was given", async () => {
  assert.is(JSON.parse(stored(await shipped('manifest'))).source.sha256, sha256(readFileSync(tarball)));
});

test('a bundle is started by its releases/application.json', async () => {
  const { checks } = (await run('verify')).document;
  assert.is(checks.find(({ name }) => name === 'boot')?.status, 'passed', JSON.stringify(checks));
});

/** Runs a command in a new folder, with a cache of its own. */
function withCache(folder, words) {
  return json(words, { cwd: scratch(), env: { ...offline, OTP_CROSS_CACHE: folder } });
}

test("a cached release's tarball is not downloaded again", async () => {
  const bytes = readFileSync(tarball);
  const own = scratch({ [`v1/sources/${sha256(bytes)}-otp_src_25.9.9.tar.gz`]: bytes });
  assert.is((await withCache(own, 'autoconf --otp 25.9.9')).document.otpVersion, '25.9.9');
});

test('a cached Debian source is not fetched again', async () => {
  const own = scratch({ 'v1/sources/debian-trixie-erlang/source.json': sample('source.json') });
  cpSync(unpack(tarball, '--strip-components=1'), join(own, 'v1/sources/debian-trixie-erlang/tree'), {
    recursive: true,
  });
  const { document } = await withCache(own, 'autoconf --otp debian:trixie');
  const { origin } = JSON.parse(stored(document.tree, '.otp-cross/origin.json'));
  assert.is(origin.sha256, JSON.parse(sample('source.json')).sha256, 'source.json is not read');
});

test("env takes the compiler from the last ship's record.json", async () => {
  const own = scratch({ 'v1/sysroots/otp-headers-x86_64-cross-linux-gnu/record.json': sample('record.json') });
  assert.match(
    (await withCache(own, 'env --target x86_64')).document.variables.CC,
    '@CACHE@',
    'record.json is not read',
  );
});

// The names of the following entries depend on the machine, so each sample takes the place of a new entry.

test('a cached sysroot is not made again', async () => {
  const { folder } = (await run('sysroot')).document;
  put(folder, 'otp-cross-sysroot.json', sample('otp-cross-sysroot.json'));
  const { components } = (await json('sysroot --target x86_64')).document;
  assert.equal(components, JSON.parse(sample('otp-cross-sysroot.json')).components, 'the sysroot was made again');
});

test('a cached module is not compiled again', async () => {
  await run('boot');
  const content = 'a cached module';
  put(cache, blobPath(content), content);
  for (const key of namesIn('beams', digestName)) {
    put(cache, `v1/beams/${key}`, sealed(key, sample('beam.json', { BLOB: sha256(content) })));
  }
  const beam = join(await tree(), 'lib/kernel/ebin/core.beam');
  rmSync(beam);
  await json('boot');
  assert.ok(stored(beam) === content, "the cache's v1/beams is not read");
});

test.run();
