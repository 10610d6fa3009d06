import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readProject } from '../../../src/commands/project/read.js';
import { projectSchema } from '../../../src/commands/project/schema.js';
import { diagnosticsOf, InputError } from '../../../src/system/report/errors.js';
import { miniRelease } from '../../platforms/linux/release.js';
import { cli, projectRoot, scratch } from '../../support/cli.js';

const read = (content) => readProject(join(scratch({ 'p.json': content }), 'p.json'));

function mistakes(content) {
  try {
    read(content);
    return [];
  } catch (error) {
    assert.instance(error, InputError);
    return diagnosticsOf(error).map(({ line, message, hint }) => `${line}: ${message} / ${hint}`);
  }
}

test("the published schema is the one in use, and the manual's example fits it", () => {
  const published = JSON.parse(readFileSync(join(projectRoot, 'templates/project.schema.json'), 'utf8'));
  assert.equal(published, projectSchema, 'run: npx zx scripts/project-schema.mjs');
  const [, example] = /```json\n(.*?)```/s.exec(readFileSync(join(projectRoot, 'docs/shipping.md'), 'utf8'));
  assert.ok(new Ajv({ strictTypes: false }).validate(published, JSON.parse(example)));
  assert.equal(mistakes(example), []);
});

test('a file reads the same however an editor saved it', () => {
  const text = '{\r\n  // a comment\r\n  "summary": "Café",\r\n  "targets": ["ppc",],\r\n}\r\n';
  for (const content of [text, `\uFEFF${text}`, iconv.encode(text, 'utf-16')]) {
    const { file, ...values } = read(content);
    assert.equal(values, { summary: 'Café', targets: ['ppc'] });
  }
});

test('each mistake has its line, its cause and its fix', () => {
  assert.equal(mistakes('{\n"target": ["ppc"],\n"slim": "yes",\n"schemaVersion": 2,\n"out": "a",\n"out": "b"}'), [
    '2: target is not a setting / did you mean targets?',
    '3: slim cannot be "yes" / give true or false',
    '4: schemaVersion cannot be 2 / give 1',
    '5: out is given twice / keep one',
  ]);
  const [target, format, prefix] = mistakes('{"targets": ["ppc",\n"arch64"],\n"formats": ["rmp"],\n"prefix": "opt"}');
  assert.match(target, '2: targets[1]: unknown target "arch64" / did you mean aarch64?');
  assert.match(format, '3: formats[0]: unknown format "rmp" / ');
  assert.match(prefix, '4: prefix: the prefix "opt" is not an absolute path');
  assert.match(mistakes('{\n"slim": true\n"strip": false}')[0], '3: this is not JSON: comma expected at "strip":');
  assert.match(mistakes('')[0], '1: this is not JSON');
  assert.match(mistakes('[]')[0], '1: the project cannot be [] / give an object');
  for (const deep of ['['.repeat(100_000), '[}'.repeat(50_000), '['.repeat(2500) + ']'.repeat(2500)]) {
    assert.match(mistakes(deep)[0], 'nested more than 32 deep');
  }
  const unknownKeys = (length) => `{${Array.from({ length }, (_, index) => `"k${index}":1`)}}`;
  assert.match(mistakes(unknownKeys(17_000))[0], 'more than 5000 values');
  const before = process.cpuUsage();
  assert.is(mistakes(unknownKeys(4990)).length, 20);
  assert.ok(process.cpuUsage(before).user < 2e6);
  assert.match(mistakes(' '.repeat(300_000))[0], 'over the limit of 200 kB');
});

test('any JSON is either read or refused as input', () => {
  const keys = fc.constantFrom(...Object.keys(projectSchema.properties), '__proto__', '');
  const property = fc.property(fc.dictionary(keys, fc.jsonValue(), { maxKeys: 3 }), (value) => {
    for (const mistake of mistakes(JSON.stringify(value))) assert.match(mistake, /^1: .+ \/ .+/s);
  });
  fc.assert(property, { seed: 5, numRuns: 60 });
});

test("flags win over the file, whose paths are relative to it, and other platforms' formats are passed over", async () => {
  const project = { name: 'board', version: '1', formats: ['run', 'zip'], out: 'made', strip: false };
  const folder = scratch({ 'sub/p.json': JSON.stringify(project) });
  const release = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  const result = await cli(['package', release, '--project', 'sub/p.json', '--version', '2'], { cwd: folder });
  assert.is(result.exitCode, 0, result.all);
  assert.equal(readdirSync(join(folder, 'sub/made')).slice(1), [
    'board-2-ppc.cdx.json',
    'board-2-ppc.manifest.json',
    'board-2-ppc.run',
  ]);
});

test.run();
