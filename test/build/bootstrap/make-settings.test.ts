import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { erlangMakeSettings } from '../../../src/build/bootstrap/make-settings.js';
import { readTree } from '../../../src/otp/tree.js';
import { bareTree } from '../../support/mini-otp.js';

const tree = readTree(bareTree());
function settingsFrom(template, deterministic = false) {
  writeFileSync(join(tree.root, 'make/otp.mk.in'), template);
  return erlangMakeSettings(tree, deterministic);
}

test("the settings follow the tree and the target's determinism, and leave make's own signs alone", () => {
  const template = 'V=@OTP_VERSION@ D=@ERL_DETERMINISTIC@ E=escript@EXEEXT@\n\t@echo $@\n';
  assert.is(settingsFrom(template, true), `V=${tree.version} D=yes E=escript\n\t@echo $@\n`);
  assert.match(settingsFrom(template), 'D=no');
  assert.is(settingsFrom('M=@MIXED_VC@\n'), 'M=no\n');
});

test('a tree that asks for an unknown value is left to its own configure', () => {
  assert.is(settingsFrom('V=@OTP_VERSION@ H=@HIPE_ENABLED@\n'), undefined);
});

test.run();
