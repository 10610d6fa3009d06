import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { shellQuote } from '../../../src/system/exec/command.js';
import { configureArguments, withVariables } from '../../../src/toolchain/conf/arguments.js';
import { placeConf } from '../../../src/toolchain/conf/command-line.js';
import { compilerOf } from '../../../src/toolchain/conf/compiler.js';
import { findConf } from '../../../src/toolchain/conf/find.js';
import { loadConf } from '../../../src/toolchain/load.js';
import { projectRoot, scratch } from '../../support/cli.js';
import { brief, confFile, head, load, treeWith, valuesFromSh, withEnvironment } from './support.js';

test('any shell program gives the values that sh gives', async () => {
  const name = fc.constantFrom('CFLAGS', 'LIBS', 'LDFLAGS', 'OWN');
  const text = fc.string({ unit: fc.constantFrom(...'a =\'"\\$`;#(){}\n\té', 'LIBS='), maxLength: 8 }).map(shellQuote);
  const expansions = [
    '"$OWN -x"',
    '$CFLAGS',
    '`echo a  b`',
    '$(OWN=in; echo $OWN)',
    '${LIBS:-d}',
    '$?',
    '"a \\\n b"',
    '$(false)',
  ];
  const assignment = fc.tuple(name, fc.oneof(text, fc.constantFrom(...expansions))).map((pair) => pair.join('='));
  const shapes = [
    (a) => a,
    (a, b) => `${a} ${b} # ${'LIBS=no'}`,
    (a, b) => `export ${a} ${b}`,
    (a, b) => `if ${a}; then ${b}; else OWN=else; fi`,
    (a, b) => `case LIBS=x in LIBS=x) ${a} ;; *) ${b} ;; esac`,
    (a, b) => `f() { ${a}; }; (${b}); f`,
    (a, b) => `${a} true; ! ${b} || OWN=or`,
    (a) => `read -r LIBS <<END\nCFLAGS=here\nEND\nfor i in 1 2; do ${a}; done`,
    (a) => `set -a; eval ${shellQuote(a)}`,
  ];
  const statement = fc.tuple(fc.constantFrom(...shapes), assignment, assignment).map(([shape, a, b]) => shape(a, b));
  const property = fc.asyncProperty(fc.array(statement, { maxLength: 8, size: 'max' }), async (statements) => {
    const file = confFile(statements.join('\n'));
    assert.equal((await loadConf({ file, args: [] })).conf.variables, valuesFromSh(file));
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('a line is that of the assignment that ran last', async () => {
  const text = 'late() { AR=c; }\nAR=a\nif true; then\n  CC="x \\\n y" LD=z\nelse CC=no; fi\nlate\n: ${CXX:=d}\n';
  assert.equal((await load(text)).conf.lines, { CC: 4, LD: 5, AR: 1, CXX: 8 });
});

test("exports reach the build, but conf variables and the conf's own do not", async () => {
  const text = `${head}export PATH=/sdk:$PATH CC=cc SAME=1\nOWN=1\nunset GONE\ncd /\n`;
  const { conf } = await withEnvironment({ GONE: 'x', SAME: '1' }, () => load(text));
  assert.equal(conf.exports, { PATH: `/sdk:${process.env.PATH}`, SAME: '1', GONE: null });
});

test("arguments are in otp_build's order: environment, earlier words, flags, variables, later words", async () => {
  const text = `${head}erl_xcomp_poll=YES\nCFLAGS="-O1  -g"\nLIBS=\nCC=cc\n`;
  const words = placeConf(['CC=early', 'AR=late'], 'x', [
    'check',
    'CC=early',
    '--xcomp-conf',
    'x',
    '--json',
    'AR=late',
  ]);
  const { conf } = await withEnvironment({ AR: 'inherited' }, () => load(text, words));
  assert.equal(configureArguments(conf, 'here'), [
    ...['--build=here', '--host=powerpc-linux-gnu', 'AR=inherited', 'CC=early', '--without-termcap'],
    ...['CC=cc', 'CFLAGS=-O1 -g', 'erl_xcomp_poll=yes', 'AR=late', '--cache-file=/dev/null'],
  ]);
  assert.equal([conf.variables.CC, conf.variables.AR, conf.variables.CFLAGS], ['cc', 'late', '-O1  -g']);
});

test('quotes in the flags group words, and the flags can set variables', async () => {
  const loaded = await load(`${head}erl_xcomp_configure_flags="--prefix='/a b' LIBS='-lm -lz'"\n`);
  assert.equal(loaded.conf.args, ['--prefix=/a b', 'LIBS=-lm -lz']);
  assert.equal([loaded.conf.variables.LIBS, loaded.conf.lines.LIBS], ['-lm -lz', 4]);
  assert.equal(brief(loaded), ['4 warning quoted-flags']);
});

test('without a conf, a host makes a cross build and no host a native one', async () => {
  const argumentsFor = async (args) => configureArguments((await loadConf({ args })).conf, 'here');
  const cross = ['--build=here', '--host=mips-linux', 'erl_xcomp_poll=no', '--cache-file=/dev/null'];
  assert.equal(await argumentsFor(['erl_xcomp_poll=NO', '--host', 'mips-linux']), cross);
  const native = await withEnvironment({ CC: 'cc', erl_xcomp_poll: 'no' }, () => argumentsFor(['--enable-jit']));
  assert.equal(native, ['--cache-file=/dev/null', 'CC=cc', '--enable-jit']);
});

test('the compiler is the one that configure would run', async () => {
  const { conf } = await load(`${head}CPPFLAGS=-DX\nLIBS=-lm\nLDFLAGS=-s\n`);
  const { cc, cflags, ldflags } = compilerOf(withVariables(conf, { CFLAGS: '-Os' }));
  assert.equal([cc, cflags, ldflags], [['powerpc-linux-gnu-gcc'], ['-DX', '-Os'], ['-s', '-lm']]);
});

test('a conf sees the tree as ERL_TOP', async () => {
  const tree = treeWith('25.0');
  const text = `${head}erl_xcomp_sysroot=$ERL_TOP/lib\n`;
  assert.is((await load(text, [], tree)).conf.variables.erl_xcomp_sysroot, join(tree.root, 'lib'));
  assert.equal(brief(await load(text)), ['4 warning needs-tree']);
});

test('a name is looked for here, then in the tree, then among the bundled confs', () => {
  const tree = treeWith('25.0', { 'xcomp/ppc.conf': '' });
  assert.is(findConf('ppc.conf'), join(projectRoot, 'xcomp/ppc.conf'));
  assert.is(findConf('ppc.conf', tree), join(tree.root, 'xcomp/ppc.conf'));
  assert.throws(
    () => findConf('pcp'),
    (error) => error.details.hint === 'did you mean ppc.conf?',
  );
  process.chdir(scratch({ 'ppc.conf': '' }));
  assert.is(findConf('ppc.conf', tree), join(process.cwd(), 'ppc.conf'));
  process.chdir(projectRoot);
});

test.run();
