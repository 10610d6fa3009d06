import { readFileSync, writeFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadState, saveState, workPath } from '../../src/build/tracking/state.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const state = {
  format: 2,
  phases: { boot: { inputs: { sources: { 'a.c': 'abc' } }, stamp: 'def' } },
  files: { 'a.c': ['1:2:3:4', 'abc'] },
  outputs: { 'a.o': 'boot' },
  inherited: [],
  patched: {},
};

function savedThen(change) {
  const [root, messages] = [scratch(), []];
  saveState(root, state);
  change(workPath(root, 'state.json'));
  return { loaded: loadState(root, quietContext({}, messages)), messages };
}

test('a state opens as it was saved', () => {
  assert.equal(
    savedThen(() => {}),
    { loaded: state, messages: [] },
  );
});

test('a state that was cut or edited out of shape is reported, and none of it is used', () => {
  for (const spoil of [(text) => text.slice(0, 40), (text) => text.replace('"a.o":"boot"', '"a.o":7')]) {
    const { loaded, messages } = savedThen((file) => writeFileSync(file, spoil(readFileSync(file, 'utf8'))));
    assert.equal([loaded.phases, loaded.outputs], [{}, {}]);
    assert.match(messages.join(), /state\.json is damaged/);
  }
});

test.run();
