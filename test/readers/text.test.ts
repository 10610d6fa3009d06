import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { decodeText, readTextFile } from '../../src/readers/text/decode.js';
import { scratch } from '../support/cli.js';

test('every encoding and line end gives the clean text', () => {
  const line = fc.string({ unit: fc.constantFrom(...'ab =#"åéü'), minLength: 1 });
  const encoding = fc.constantFrom('utf8', 'latin1', 'utf16le', 'utf16be', 'utf32le', 'utf32be');
  const property = fc.property(
    fc.array(line),
    encoding,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
    (lines, name, end, mark) => {
      const all = ['# conf', ...lines, ''];
      const addBOM = mark || name.startsWith('utf32');
      assert.is(decodeText(iconv.encode(all.join(end), name, { addBOM })), all.join('\n'));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a Latin-1 line does not garble the UTF-8 ones', () => {
  assert.is(decodeText(Buffer.concat([Buffer.from('A=å\n'), Buffer.from('# é', 'latin1')])), 'A=å\n# é');
});

test('what is no text file is refused, with its path', () => {
  const folder = scratch({ big: 'x'.repeat(1001), binary: '\x7fELF\x01\x02\x01\0 and so on', 'folder/x': '' });
  execaSync('mkfifo', [join(folder, 'pipe')]);
  const messages = {
    big: /over the limit of 1 kB/,
    binary: /not a text file/,
    folder: /a folder/,
    pipe: /a pipe/,
    none: /no such conf/,
  };
  for (const [name, message] of Object.entries(messages)) {
    const path = join(folder, name);
    assert.throws(
      () => readTextFile(path, { maxBytes: 1000, what: 'conf' }),
      (error) => error.exitCode === 2 && error.details.file === path && message.test(error.message),
    );
  }
});

test.run();
