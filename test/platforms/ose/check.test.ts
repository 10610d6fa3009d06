import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkOseProject } from '../../../src/platforms/ose/check/project.js';
import { cli, scratch } from '../../support/cli.js';
import { project } from './stand-in.js';

const [main, board, beam] = ['monolith/osemain.con', 'board.cfg', 'lm/erl/beam.lmconf'];
const variable = (name) => new RegExp(`BLOCK_VARIABLE\\(erl_block, ${name}, .*`);
const set = (name, value) => [main, variable(name), `BLOCK_VARIABLE(erl_block, ${name}, "${value}")`];
const add = (text) => [main, /$/, `${text}\n`];

/** Each finding as "SEVERITY CODE FILE: THE LINE THAT IT POINTS AT". */
function findings(folder) {
  return checkOseProject(folder).diagnostics.map(({ severity, code, file, line }) => {
    const text = readFileSync(file, 'utf8').split('\n')[line - 1];
    return `${severity} ${code} ${relative(folder, file)}: ${text}`;
  });
}

// Name, the edits, then the start of each expected finding.
const cases = [
  ['a new project', []],
  ['no erl_block', [[main, /DEF_BLOCK[^)]*\)/, '']], `error ose-missing-block ${main}: /* What OSE`],
  ['no erl_tmp', [[main, /^BG_PROC.*/m, '']], `error ose-missing-process ${main}: DEF_BLOCK`],
  ['erl_tmp elsewhere', [[main, '64, erl_block', '64, DEFAULT']], `error ose-missing-process ${main}: BG_PROC`],
  [
    'no erlHooks',
    [[main, 'START_OSE_HOOK2(erlHooks)', '// $&']],
    `error ose-missing-hook ${main}: START_OSE_HOOK2(initShell`,
  ],
  ['no HOME', [[main, variable('HOME'), '']], `error ose-missing-variable ${main}: DEF_BLOCK`],
  ['an empty ROOTDIR', [set('ROOTDIR', '')], `error ose-missing-variable ${main}: BLOCK_VARIABLE(erl_block, ROOTDIR`],
  [
    'HOME in another block',
    [[main, 'erl_block, HOME', 'DEFAULT, HOME']],
    `error ose-missing-variable ${main}: BLOCK_VARIABLE(DEFAULT`,
  ],
  ['no EMU', [[main, variable('EMU'), '']], 'warning ose-missing-variable'],
  [
    "no HOME in ERTS's module",
    [['lm/erl/osemain.con', variable('HOME'), '']],
    'error ose-missing-variable lm/erl/osemain.con',
  ],
  ['just enough heap and pool', [set('ERL_HEAP_SIZE', 4194304), [main, 'MODE, 8388608', 'MODE, 2097152']]],
  [
    'a byte less heap',
    [set('ERL_HEAP_SIZE', 4194303)],
    `error ose-small-heap ${main}: BLOCK_VARIABLE(erl_block, ERL_HEAP_SIZE`,
  ],
  ['a byte less pool', [[main, 'MODE, 8388608', 'MODE, 2 * (1 << 20) - 1']], `error ose-small-pool ${main}: DEF_BLOCK`],
  ["only OSE's heap", [[main, /(BLOCK_VARIABLE.*_HEAP_.*\n)+/, '']], 'warning ose-shared-heap', 'error ose-small-heap'],
  ["OSE's heap, extended", [[main, /(BLOCK_VARIABLE.*ERL_HEAP_.*\n)+/, '']], 'warning ose-shared-heap'],
  ['a heap in hex', [set('ERL_HEAP_SIZE', '0x2000000')], 'error ose-bad-value'],
  ['a heap with no address', [[main, variable('ERL_HEAP_ADDR'), '']], 'error ose-half-heap'],
  ['an unquoted value', [[main, '"/ram")', '/ram)']], 'error ose-bad-value'],
  ['a small signal size', [[main, '1066', '1065']], `warning ose-small-signal-size ${main}: DEF_BLOCK`],
  ['a small stack size', [[main, '524288', '524287']], `warning ose-small-stack-size ${main}: DEF_BLOCK`],
  ['priority 31', [[main, '4095, 0,', '4095, 31,']]],
  ['priority 32', [[main, '4095, 0,', '4095, 32,']], `error ose-priority ${main}: PRI_PROC(ose_dbgserver`],
  ['priority -1 in the kernel', [['lm/ose/osemain.con', '4095, 0,', '4095, -1,']], 'error ose-priority lm/ose/'],
  ["a priority from the SDK's headers", [[main, '4095, 0,', '4095, DBG_PRIO,']], 'warning ose-not-checked'],
  [
    'a priority from the board file',
    [
      [main, '4095, 0,', '4095, P,'],
      [board, /$/, 'DEFINES+=P=40'],
    ],
    'error ose-priority',
  ],
  [
    "a module's priority",
    [['lm/erl/lm_conf_file', 'PRIORITY=13', 'PRIORITY=32']],
    'error ose-priority lm/erl/lm_conf_file: OSE_LM_MAIN_PRI',
  ],
  [
    'half a resolver',
    [[main, variable('RESOLVFILE'), '']],
    `error ose-resolver ${main}: BLOCK_VARIABLE(erl_block, HOSTSFILE`,
  ],
  ['a resolver and a half', [add('BLOCK_VARIABLE(DEFAULT, DOMAIN, "example.org")')], 'warning ose-resolver'],
  [
    'no resolver',
    [
      [main, variable('RESOLVFILE'), ''],
      [main, variable('HOSTSFILE'), ''],
    ],
    'warning ose-resolver',
  ],
  ['long names with no HOSTNAME', [add('BLOCK_VARIABLE(erl_block, ERL_FLAGS, "-name a")')], 'error ose-resolver'],
  [
    'heaps that share a byte',
    [set('OSE_EXT_HEAP_SIZE', 8388609)],
    `error ose-overlap ${main}: BLOCK_VARIABLE(erl_block, OSE_EXT_HEAP_ADDR`,
  ],
  ['a heap in the image', [set('OSE_EXT_HEAP_ADDR', 25165823)], 'error ose-overlap'],
  [
    'a heap past RAM',
    [set('ERL_HEAP_SIZE', 33554433)],
    `error ose-outside-ram ${main}: BLOCK_VARIABLE(erl_block, ERL_HEAP_ADDR`,
  ],
  ['an image past RAM', [[board, '0x00400000', '0x04000000']], 'error ose-outside-ram board.cfg: IMAGE_START'],
  ['an odd IMAGE_START', [[board, '0x00400000', '0x003ffffe']], 'error ose-bad-setting board.cfg: IMAGE_START'],
  ['unknown macros and C', [add("INT_PROC(a, a, 99, 99, (1, 2))\nextern int x[(2)];\n#pragma it's\nNEW()")]],
  ['a commented-out mistake', [add("/* PRI_PROC(a, a, 1, 99, 'x'\n*/\n#if 0\nPRI_PROC(\n#endif")]],
  [
    'a mistake in the live branch',
    [add('#define A 33\n#if A < 9\n#elif defined(A)\nPRI_PROC(a,a,1,A,DEFAULT,0,NULL)\n#else\nPRI_PROC(\n#endif')],
    `error ose-priority ${main}: PRI_PROC(a,a`,
  ],
  ['an unknown block', [add('BG_PROC(a, a, 1, erl_blok, 0, NULL)')], 'error ose-unknown-block'],
  ['a lost argument', [[main, '1066, ', '']], `error ose-syntax ${main}: DEF_BLOCK`],
  ['a lost parenthesis', [[main, '524288)', '524288']], `error ose-syntax ${main}: DEF_BLOCK`],
  ['a lost quote', [[main, '"beam"', '"beam']], `error ose-syntax ${main}: BLOCK_VARIABLE(erl_block, EMU`],
  ['an open comment', [add('/* the end')], `error ose-syntax ${main}: /* the end`],
  ['an include loop', [add('#include "osemain.con"')], `error bad-input ${main}: #include`],
  ['the wrong linkage', [[main, 'LINKED(NO)', 'LINKED(YES)']], 'error ose-linkage'],
  ['a misspelt setting', [[board, 'RAM_SIZE', 'RAMSIZE']], 'error ose-unknown-setting board.cfg: RAMSIZE'],
  ['a later format', [[board, 'FORMAT=1', 'FORMAT=2\nNEW=1']], 'error ose-bad-setting board.cfg: FORMAT=2'],
  ['C in a name', [[board, '=echo_drv', '=a);b(']], 'error ose-bad-setting board.cfg: STATIC_DRIVERS'],
  ['one name twice', [[board, '=echo_lm_drv', '=echo_drv']], 'error ose-bad-setting board.cfg: MODULE_DRIVERS'],
  [
    'an unset variable',
    [[board, /^SDK_ROOT.*/m, 'SDK_ROOT=$NOT_SET_HERE']],
    'error ose-bad-setting board.cfg: SDK_ROOT',
  ],
];

const ose5Cases = [
  ['a new project', []],
  ['a small pool', [[beam, '2097152', '0x1fffff']], `error ose-small-pool ${beam}: OSE_LM_POOL_SIZE`],
  ['a small pool for epmd', [['lm/erl/epmd.lmconf', '2097152', '65536']]],
  ['a small heap', [[beam, '268435456', '4194303']], 'error ose-small-heap'],
  [
    'small sizes',
    [
      [beam, ',65535', ''],
      [beam, ',65536', ''],
    ],
    'warning ose-small-signal-size',
    'warning ose-small-stack-size',
  ],
  [
    "a scheduler's priority",
    [[beam, 'SCHEDULER_PRIO=24', 'SCHEDULER_PRIO=32']],
    `error ose-priority ${beam}: ERTS_SCHED`,
  ],
  ['spaces round =', [[beam, 'TMO=0', 'TMO = 0']], 'error ose-syntax'],
  ['a quoted number', [[beam, '2097152', '"2097152"']], 'error ose-bad-value'],
  ['an empty file', [[beam, /[\s\S]*/, '']], 'error ose-empty'],
  ['a repeated key', [[beam, /$/, 'EFS_RESOLVE_TMO=1']], 'warning ose-duplicate'],
  ['static drivers', [[board, /$/, 'STATIC_DRIVERS=a']], 'error ose-bad-setting'],
];

for (const [ose, table] of [
  ['delta', cases],
  ['5', ose5Cases],
]) {
  for (const [name, edits, ...expected] of table) {
    test(`OSE ${ose}: ${name}`, () => {
      const found = findings(project({ ose }, ...edits));
      assert.equal(
        found.map((text, index) => (text.startsWith(expected[index]) ? expected[index] : text)),
        expected,
      );
    });
  }
}

test('a finding in an included file names that file', () => {
  const folder = project({}, add('#include "more.h"\n#include "from_the_sdk.h"'));
  writeFileSync(join(folder, 'monolith/more.h'), '\nPRI_PROC (a, a, 1,\n 040, DEFAULT, 0, NULL )\n');
  assert.equal(findings(folder), ['error ose-priority monolith/more.h: PRI_PROC (a, a, 1,']);
});

test("a project with OTP's names and no board file is checked, and says what it left out", () => {
  const folder = project({}, set('OSE_EXT_HEAP_SIZE', 9000000), ['drivers/echo_lm_drv.lmconf', '=13', '=99']);
  rmSync(join(folder, board));
  cpSync(join(folder, 'drivers/echo_lm_drv.lmconf'), join(folder, 'drivers/lm_PORTDRV_CFG'));
  writeFileSync(join(folder, 'monolith/pmd.con'), 'REGION ( TEXT, a - b, \\"Some text\\" )\n');
  const codes = checkOseProject(folder).diagnostics.map(({ code }) => code);
  assert.equal(codes, ['ose-priority', 'ose-priority', 'ose-overlap', 'ose-not-checked']);
});

test('files give the same findings however they were saved', () => {
  const folder = project({}, set('ERL_HEAP_SIZE', 1), add('/* é */'), ['lm/erl/lm_conf_file', '=13', '=99']);
  const expected = checkOseProject(folder);
  assert.is(expected.diagnostics.length, 2);
  const texts = expected.files.map((file) => [file, readFileSync(file, 'utf8').replaceAll('\n', ' \r\n')]);
  for (const encoding of ['utf-8', 'utf-16le', 'utf-16be', 'latin1']) {
    for (const [file, text] of texts) writeFileSync(file, iconv.encode(text, encoding, { addBOM: true }));
    assert.equal(checkOseProject(folder), expected, encoding);
  }
});

test('macros that multiply are refused, not expanded', () => {
  const levels = Array.from({ length: 40 }, (_none, level) => `#define M${level} M${level + 1} M${level + 1}\n`);
  const { diagnostics } = checkOseProject(scratch({ 'osemain.con': `${levels.join('')}M0\n` }));
  assert.match(diagnostics[0].message, 'the macros expand past');
  assert.is(diagnostics[0].line, 41);
});

test('the command prints place, cause and fix, and exits 2', async () => {
  const cwd = project({}, ['lm/erl/lm_conf_file', '=13', '=32']);
  const { exitCode, stdout, stderr } = await cli(['ose', 'check', '.', '--json'], { cwd });
  assert.is(exitCode, 2);
  assert.match(stderr, /^lm\/erl\/lm_conf_file:6: error: OSE_LM_MAIN_PRIORITY is 32, but .*\n {2}fix: /);
  assert.is(JSON.parse(stdout).diagnostics[0].variable, 'OSE_LM_MAIN_PRIORITY');
});

test('a folder with nothing to check is an error, not a pass', () => {
  assert.throws(() => checkOseProject(scratch()), /there is no .con or lmconf file/);
});

test.run();
