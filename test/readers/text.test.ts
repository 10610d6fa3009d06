import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readConfig } from '../../src/app/config/read.js';
import { readProject } from '../../src/commands/project/read.js';
import { readBoard } from '../../src/platforms/ose/config/board.js';
import { splitPieces } from '../../src/readers/text/comments.js';
import { decodeText, readTextFile } from '../../src/readers/text/decode.js';
import { readApplicationFile } from '../../src/release/layout/applications.js';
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

const western = [
  ...['Café Müller', 'Größe: „Gruß“ – süß', 'à créée «\u00a0été\u00a0» l’œuvre, çà et là', 'CAFÉ\u00a0! é'],
  ...['configuração é', '¿Qué? ¡Sí! 1º año', 'Þórður þýðir þú', 'jäääär öö', 'Blåbær på Åland', '©2024 Nestlé®'],
  ...['I²C ±5 µs 20°C ½ 10€ £5 §3', '“Škoda”…'],
];
const foreign = {
  'windows-1251': ['Сервер для платы', 'ООО Ромашка', 'Иван', 'да'],
  'koi8-r': ['Сервер', 'плата'],
  'windows-1253': ['Διακομιστής'],
  'windows-1255': ['שרת'],
  'windows-1256': ['خادم'],
  'windows-1250': ['Wałęsa', 'Mały serwer'],
  gbk: ['服务器', 'Erlang运行时', '张伟', '唐鳳', '版本', '板'],
  big5: ['伺服器', '中文'],
  shift_jis: ['サーバー', '日本語', 'こんにちは'],
  'euc-kr': ['서버'],
};

test('Western text is read from Windows-1252', () => {
  const property = fc.property(
    fc.array(fc.constantFrom(...western), { minLength: 1 }),
    fc.constantFrom(' ', '\n'),
    (parts, gap) => {
      assert.is(read(bytesOf([parts.join(gap), 'windows-1252'])), parts.join(gap));
    },
  );
  for (const text of western) assert.is(read(bytesOf([text, 'windows-1252'])), text);
  fc.assert(property, { seed: 1, numRuns: 50 });
});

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
  refuses(bytesOf(['{\n"a": "Jürgen '], ['Mü', 'latin1'], ['ller"}']), 2, /mixes UTF-8/, 'c');
  refuses(bytesOf(['\ufeff"Сервер '], ['©', 'latin1'], ['"']), 1, /mixes UTF-8/);
});

test('a comment that goes nowhere stops nothing, and garbles nothing', () => {
  for (const [style, mark] of Object.entries({ c: '//', erlang: '%', shell: '#' })) {
    const saved = bytesOf([`"Сервер" ${mark} `], ['для платы\n', 'windows-1251'], ['"é"']);
    assert.match(read(saved, style), /^"Сервер" .*\n"é"$/);
    refuses(saved, 1, /UTF-8/);
    refuses(bytesOf([`"a ${mark} плата"`, 'windows-1251']), 1, /not UTF-8/, style);
    // Alone, this letter would pass for an è.
    refuses(bytesOf([`${mark} плата\n"A и B"`, 'windows-1251']), 2, /not UTF-8/, style);
  }
});

test('the pieces of any text join to it again, and know their lines', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a "\'\\\n/*#%$'), maxLength: 40 });
  const property = fc.property(text, fc.constantFrom('c', 'erlang', 'shell', undefined), (whole, style) => {
    let joined = '';
    for (const piece of splitPieces(whole, style)) {
      assert.is(piece.line, joined.split('\n').length);
      joined += piece.text;
    }
    assert.is(joined, whole);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("each kind of user's file is refused at the line that would be garbled", () => {
  const readers = {
    'otp-cross.json': [readProject, '// плата\n{"summary": "Сервер"}'],
    'board.cfg': [(file) => readBoard(dirname(file)), '# плата\nNAME=Сервер'],
    'x.app.src': [readApplicationFile, '% плата\n{application, x, [{description, "Сервер"}]}.'],
    // The comments of these two go into the package.
    'vm.args': [(vmArgs) => readConfig({ vmArgs }, plainStyle), '-sname x\n# плата'],
    'sys.config': [(sysConfig) => readConfig({ sysConfig }, plainStyle), '[].\n% плата'],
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
