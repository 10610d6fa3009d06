import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkConf } from '../../../src/commands/check.js';
import { projectRoot } from '../../support/cli.js';
import { said } from './support.js';

const folder = join(projectRoot, 'test/toolchain/conf/cases');
const rows = readFileSync(join(folder, 'expected.tsv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((row) => row.split('\t'));
const listed = (cell) => (cell === '-' ? [] : cell.split('|'));
delete process.env.BOARD_SDK;

test('every conf has a row', () => {
  const confs = readdirSync(folder).filter((name) => name.endsWith('.conf'));
  assert.equal(rows.map(([file]) => file).sort(), confs.sort());
});

for (const [file, exit, line, words, values, why] of rows) {
  test(`${file}: ${why}`, async () => {
    const result = await checkConf({ xcompConf: join(folder, file) });
    const severity = exit === '0' ? 'warning' : 'error';
    const diagnostics = result.diagnostics.filter(
      (each) => each.severity === severity && [`${each.line}`, '-'].includes(line),
    );
    assert.is(result.ok, exit === '0', said(result));
    assert.is(diagnostics.length > 0, words !== '-', said(result));
    for (const word of listed(words)) assert.match(said({ diagnostics }), word);
    for (const [, name, value] of listed(values).map((pair) => /(\w+)=(.*)/.exec(pair)))
      assert.is(result.variables[name], value);
  });
}

test.run();
