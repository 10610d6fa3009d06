import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runnerChoice } from '../../src/release/launch/choice.js';
import { assetPath } from '../../src/system/files/assets.js';
import { compilerOf } from '../../src/toolchain/conf/compiler.js';
import { oldestCpuOf } from '../../src/toolchain/conf/cpu.js';
import { loadConf } from '../../src/toolchain/load.js';
import { withDialect } from '../../src/toolchain/probes/dialect.js';
import { quietContext } from '../support/context.js';
import { brief, check, head, load, said, treeWith, withEnvironment } from './conf/support.js';

test("a built-in target is held to its oldest CPU, unless the user's words choose another or hide it", async () => {
  const cpu = async (name, ...args) =>
    oldestCpuOf((await loadConf({ file: assetPath('xcomp', `${name}.conf`), args })).conf);
  assert.is(await cpu('ppc'), '603e');
  assert.is(await cpu('ppc', 'CFLAGS=-O2 -mcpu=e500mc'), 'e500mc');
  assert.is(
    await cpu('armv6-musl', 'CC=/cache/toolchain-armv6-musl-0/bin/cc', 'erl_xcomp_sysroot=/armv6-musl-0'),
    'arm1176',
  );
  for (const word of ['CFLAGS=-O2 -maltivec', 'CC=/opt/sdk/gcc', 'erl_xcomp_sysroot=/opt/sdk'])
    assert.is(await cpu('ppc', word), undefined, word);
  const { conf } = await load(`${head}erl_xcomp_sysroot=/runtime/sysroot`);
  assert.equal([oldestCpuOf(conf), oldestCpuOf({ ...conf, file: 'ppc.conf' })], [undefined, '603e']);
});

test('a release with no record runs on the oldest CPU of the target that is named', () => {
  const cpu = (known) => runnerChoice({ roots: [], rootsGiven: false, ...known }, undefined).cpu;
  assert.is(cpu({ host: 'powerpc-linux-muslsf' }), 'e500v2');
  assert.equal([cpu({}), cpu({ host: 'powerpc-linux-gnu', rootsGiven: true })], [undefined, undefined]);
});

test("check refuses a CPU that the compiler's libraries cannot run on, unless QEMU_CPU says otherwise", async () => {
  const naming = (cpu) => check(`${head}CFLAGS="-O2 -mcpu=${cpu}"`);
  const result = await naming('8548');
  assert.equal(brief(result), ['4 error cpu-too-old']);
  assert.match(said(result), /-mcpu=8548 .* SIGILL on QEMU's e500v2 .*--target ppc-e500v2/);
  assert.equal(brief(await naming('e500mc')), []);
  assert.equal(brief(await withEnvironment({ QEMU_CPU: 'e500mc' }, () => naming('8548'))), []);
});

test('MIPS16 is turned off, also against CFLAGS, and that is said', async () => {
  for (const text of ['CC="clang --target=mips -mips16"', 'CC="clang --target=mips"\nCFLAGS="-O2 -mips16"']) {
    const lines = [];
    const { conf } = await load(`erl_xcomp_host=mips-linux-musl\n${text}`);
    const { cc, cflags } = compilerOf(await withDialect(conf, treeWith('29.0'), quietContext({}, lines)));
    assert.not.match(execaSync(cc[0], [...cc.slice(1), ...cflags, '-dM', '-E', '-xc', '/dev/null']).stdout, '__mips16');
    assert.match(lines.join('\n'), 'adding -mno-mips16 to CC, because it makes MIPS16 code');
  }
});

test.run();
