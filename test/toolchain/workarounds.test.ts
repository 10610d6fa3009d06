import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { walk } from '../../src/system/files/walk.js';
import { patchTree } from '../../src/toolchain/workarounds/patch.js';
import { quietContext } from '../support/context.js';
import { treeWith } from './conf/support.js';

const script = 'erts/emulator/utils/beam_makeops';
const pkey = 'lib/crypto/c_src/pkey.c';
const faulty = {
  [script]:
    '#!/usr/bin/perl\nuse strict;\nmy %of = (full => [1]);\nfor my $key ("none", "full") { print $key if defined @{$of{$key}} }\n',
  'erts/configure': '#!/bin/sh\ntermcap_libs="ncurses curses"\necho $termcap_libs\n',
  'lib/crypto/c_src/pkey.h':
    '#define NULL 0\nint EVP_default_properties_is_fips_enabled(void *);\n#if OPENSSL_VERSION_NUMBER < 0x30000000L\nint FIPS_mode(void);\n#endif\n',
  [pkey]: '#include "pkey.h"\nint strict(void) { return FIPS_mode(); }\n',
  'lib/snmp/configure':
    '#!/bin/sh\nERL_TOP=/otp\nac_aux_dir_candidates="x:$erl_top/erts"\nif false; then\n\nelse\n  erl_top=\nfi\necho $ac_aux_dir_candidates\n',
  'lib/snmp/src/app/snmp.app.src': '',
  'lib/snmp/examples/src/Makefile': '',
  'lib/snmp/mibs/Makefile.in': '',
};

const output = ({ root }, path) => execaSync(join(root, path), { reject: false }).stdout;
const calls = ({ root }, version) =>
  execaSync('gcc', ['-w', '-S', '-o-', `-DOPENSSL_VERSION_NUMBER=${version}`, join(root, pkey)]).stdout;

test('each fault is mended once, with its reason', async () => {
  const [tree, lines] = [treeWith('17.5', faulty), []];
  assert.is(output(tree, script), '');
  assert.ok(await patchTree(tree, quietContext({}, lines)));
  assert.equal([output(tree, script), output(tree, 'erts/configure')], ['full', 'tinfo ncurses curses']);
  assert.is(output(tree, 'lib/snmp/configure'), 'x:/otp/erts');
  assert.not.match(calls(tree, '0x30000000L'), 'FIPS_mode');
  assert.match(calls(tree, '0x10101000L'), 'FIPS_mode');
  for (const folder of ['ebin', 'examples/ebin', 'mibs/v1', 'priv/mibs'])
    assert.ok(existsSync(join(tree.root, 'lib/snmp', folder)));
  assert.is(lines.filter((line) => /^OTP 17.5: (mending|making) .*, because /.test(line)).length, 6);
  assert.not.ok(await patchTree(tree, quietContext()));
});

test('a dry run only says so', async () => {
  const [tree, lines] = [treeWith('17.5', faulty), []];
  const before = walk(tree.root);
  await patchTree(tree, quietContext({ dryRun: true, onCommand: (line) => lines.push(line) }));
  assert.match(lines.join('\n'), /^# Patch OTP 17.5\n# +mending .*# +making lib\/snmp\/ebin and 4 more/s);
  assert.equal([walk(tree.root), readFileSync(join(tree.root, script), 'utf8')], [before, faulty[script]]);
});

test('a tree with fixes of its own is left alone, whatever its number', async () => {
  const tree = treeWith('17.5', {
    'erts/configure': 'termcap_libs="tinfo ncurses curses"\n',
    [pkey]: faulty[pkey],
    'lib/crypto/c_src/openssl_config.h': '# define FIPS_mode() 0\n',
  });
  assert.not.ok(await patchTree(tree, quietContext()));
});

test.run();
