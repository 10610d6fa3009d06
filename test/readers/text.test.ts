import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readConfig } from '../../src/app/config/read.js';
import { readProject } from '../../src/commands/project/read.js';
import { readBoard } from '../../src/platforms/ose/config/board.js';
import { readTextFile } from '../../src/readers/text/decode.js';
import { readApplicationFile } from '../../src/release/layout/applications.js';
import { scratch } from '../support/cli.js';

test('every encoding and line end gives the clean text', () => {
  const line = fc.string({ unit: fc.constantFrom(...'ab =#"åéü'), minLength: 1 });
  const encoding = fc.constantFrom('utf8', 'utf16le', 'utf16be', 'utf32le', 'utf32be');
  const property = fc.property(
    fc.array(line),
    encoding,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
    (lines, name, end, mark) => {
      const all = ['# conf', ...lines, ''];
      const addBOM = mark || name !== 'utf8';
      assert.is(read(iconv.encode(all.join(end), name, { addBOM })), all.join('\n'));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

const read = (bytes, comments) =>
  readTextFile(join(scratch({ file: bytes }), 'file'), { maxBytes: 1e6, what: 'file', comments });
const bytesOf = (...parts) => Buffer.concat(parts.map(([text, encoding = 'utf8']) => iconv.encode(text, encoding)));
const refuses = (bytes, line, message, comments) =>
  assert.throws(
    () => read(bytes, comments),
    (error) => error.exitCode === 2 && error.details.line === line && message.test(error.message),
    `${bytes.toString('hex')} was read`,
  );

const plainStyle = { envScript: {}, finish: (name, _file, text) => ({ name, text }) };

const foreign = {
  'windows-1252': ['Café Müller', '“Škoda”…'],
  'windows-1251': ['Сервер для платы', 'ООО Ромашка', 'Иван', 'да'],
  'koi8-r': ['Сервер', 'плата'],
  'windows-1253': ['Διακομιστής'],
  'windows-1255': ['שרת'],
  'windows-1256': ['خادم'],
  'windows-1250': ['Wałęsa', 'Dvořák'],
  gbk: ['服务器', 'Erlang运行时', '张伟', '唐鳳', '版本', '板'],
  big5: ['伺服器', '中文'],
  shift_jis: ['サーバー', '日本語', 'こんにちは'],
  'euc-kr': ['서버'],
};

test('another code page is refused at its line, and read where the file names it', () => {
  for (const [encoding, texts] of Object.entries(foreign)) {
    for (const text of texts) {
      refuses(bytesOf([`A=1\r\nB="${text}"\r\n`, encoding]), 2, /not UTF-8/, 'shell');
      const declared = `#!/bin/sh\n# -*- coding: ${encoding} -*-\nB="${text}"\n`;
      assert.is(read(bytesOf([declared, encoding])), declared);
    }
  }
});

test('a stray byte among UTF-8 is refused at its line', () => {
  refuses(bytesOf(['{\n"a": "Jürgen '], ['Mü', 'latin1'], ['ller"}']), 2, /not UTF-8/, 'c');
  refuses(bytesOf(['\ufeff"Сервер '], ['©', 'latin1'], ['"']), 1, /not UTF-8/);
});

test('a comment stops nothing, and garbles nothing', () => {
  for (const [style, mark] of Object.entries({ c: '//', erlang: '%', shell: '#' })) {
    const saved = bytesOf([`"Сервер" ${mark} `], ['для платы\n', 'windows-1251'], ['"é"']);
    assert.match(read(saved, style), /^"Сервер" .*\n"é"$/);
    refuses(saved, 1, /UTF-8/);
    refuses(bytesOf([`"a ${mark} плата"`, 'windows-1251']), 1, /not UTF-8/, style);
    refuses(bytesOf([`${mark} плата\n"A и B"`, 'windows-1251']), 2, /not UTF-8/, style);
  }
});

test("each kind of user's file is refused at the line that would be garbled", () => {
  const readers = {
    'otp-cross.json': [readProject, '// плата\n{"summary": "Сервер"}'],
    'board.cfg': [(file) => readBoard(dirname(file)), '# плата\nNAME=Сервер'],
    'x.app.src': [readApplicationFile, '% плата\n{application, x, [{description, "Сервер"}]}.'],
    'vm.args': [(vmArgs) => readConfig({ vmArgs }, plainStyle), '# плата\n-sname плата'],
    'sys.config': [(sysConfig) => readConfig({ sysConfig }, plainStyle), '% плата\n[{x, [{a, "плата"}]}].'],
  };
  for (const [name, [reader, text]] of Object.entries(readers)) {
    const file = join(scratch({ [name]: iconv.encode(text, 'windows-1251') }), name);
    assert.throws(
      () => reader(file),
      ({ details, message }) => details.file === file && details.line === 2 && /UTF-8/.test(message),
      name,
    );
  }
});

test('a file that names its coding names UTF-8 once it is that', () => {
  for (const [coding, word] of [
    ['latin-1', 'Café'],
    ['cp1251', 'Сервер'],
  ]) {
    const text = (name) => `%% -*- coding: ${name} -*-\n[{x, [{name, "${word}"}]}].\n`;
    const sysConfig = join(scratch({ 'sys.config': iconv.encode(text(coding), coding) }), 'sys.config');
    assert.is(readConfig({ sysConfig }, plainStyle).sysConfig.text, text('utf-8'));
  }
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
