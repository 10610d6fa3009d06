// Edits a built OTP tree in each way that make may miss, and compares each release with a clean build's, byte for byte.
// Usage: npx zx scripts/edits.mjs [--otp SOURCE] [--work FOLDER]
// The source is Debian's by default. A clean build of an official tarball would keep beams that were compiled elsewhere.
import { $, argv, fs, glob, os, path } from 'zx';
import { differing } from './benchmark/compare.mjs';
import { build, installTools, unbuiltSource } from './benchmark/source.mjs';

const work = argv.work ? path.resolve(argv.work) : fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-edits-'));
fs.ensureDirSync(work);
const top = fs.mkdtempSync(path.join(work, 'edits-'));
const at = (...names) => path.join(top, ...names);

// Debian has two versions of this target's compiler.
const [older, newer] = [11, 12].map((version) => `s390x-linux-gnu-gcc-${version}`);
await installTools(['s390x'], {
  ccache: 'ccache',
  [older]: 'gcc-11-s390x-linux-gnu',
  [newer]: 'gcc-12-s390x-linux-gnu',
});
const { tree: unedited, otpVersion } = await unbuiltSource(argv.otp ?? 'debian:forky', work);
if (fs.existsSync(path.join(unedited, 'prebuilt.files'))) {
  console.error('error: this source comes with its beams\n  fix: give --otp debian:SUITE, or a git URL');
  process.exit(2);
}
const { digestOfFile } = await import('../dist/system/files/digest.js');

// There are nine clean builds, so each is as small as the edits allow.
const leftOut =
  `termcap javac ssl asn1 common_test crypto debugger dialyzer diameter eldap et ftp inets megaco observer odbc
  os_mon public_key reltool snmp ssh tftp wx`.split(/\s+/);
const conf = [
  `--xcomp-conf=${path.join(path.dirname(build), 'xcomp/s390x.conf')}`,
  '--enable-deterministic-build',
  ...leftOut.map((name) => `--without-${name}`),
  `CC=${at('s390x-linux-gnu-gcc')}`,
  'CFLAGS=-Og',
];

const useCompiler = async (name) => $`ln -sf "$(command -v ${name})" ${at('s390x-linux-gnu-gcc')}`;

/** Changes a file in the built tree, and in the source of the clean builds. */
const edit = (file, change) => () => {
  for (const each of [at('source', file), at('build/otp', file)])
    fs.writeFileSync(each, change(fs.readFileSync(each, 'latin1')), 'latin1');
};
const markingTransform = `parse_transform(Forms, Options) ->
    {Head, Rest} = lists:splitwith(fun(Form) -> element(1, Form) =:= attribute end, unmarked(Forms, Options)),
    Head ++ [{attribute, erl_anno:new(0), edited, transform} | Rest].
unmarked(`;

// With each edit, a file that it must reach.
const edits = [
  [
    'parse transform',
    /eunit_data\.beam/,
    edit('lib/eunit/src/eunit_autoexport.erl', (text) => text.replace(/^parse_transform\(/m, markingTransform)),
  ],
  ['header', /edoc_layout\.beam/, edit('lib/xmerl/include/xmerl.hrl', (text) => `${text}-edited(header).\n`)],
  [
    '.yrl',
    /xref_parser\.beam/,
    edit('lib/tools/src/xref_parser.yrl', (text) => text.replace(/^Erlang code\./m, '$&\n-edited(grammar).')),
  ],
  [
    'makefile',
    /mnesia_tm\.beam/,
    edit('lib/mnesia/src/Makefile', (text) => `${text}ERL_COMPILE_FLAGS += +no_line_info\n`),
  ],
  [
    'compiler source',
    /beam_asm\.beam/,
    edit('lib/compiler/src/beam_asm.erl', (text) => text.replace(/^-module\(.*/m, '$&\n-edited(compiler).')),
  ],
  ['conf', /beam\.smp/, () => conf.push('CPPFLAGS=-DNDEBUG -D_FORTIFY_SOURCE=2')],
  ['compiler upgrade', /beam\.smp/, () => useCompiler(newer)],
  // Last, since from here on a clean build compiles its bootstrap's emulator.
  ['emulator C file', /beam\.smp/, edit('erts/emulator/beam/erl_bif_lists.c', (text) => `${text}int edited = 1;\n`)],
];

/** Builds in `build`, which holds a tree and its cache. Gives the seconds, and the digest of each file of the release. */
async function release() {
  const [cwd, started] = [at('build/otp'), performance.now()];
  if (!fs.existsSync(cwd)) await $`mkdir -p ${at('build')} && cp -a ${at('source')} ${cwd}`;
  fs.removeSync(at('release'));
  const env = { ...process.env, ERL_TOP: cwd, OTP_CROSS_CACHE: at('build/cache'), SOURCE_DATE_EPOCH: '1700000000' };
  await $({ cwd, env })`${build} all -a ${at('release')} ${conf} 2>>${at('log')}`;
  const seconds = (performance.now() - started) / 1000;
  const files = await glob('**', { cwd: at('release'), dot: true });
  return { seconds, files: new Map(files.map((file) => [file, digestOfFile(at('release', file))])) };
}

/** With a fresh tree and an empty cache, at the paths of the edited ones. */
async function cleanRelease() {
  fs.renameSync(at('build'), at('aside'));
  const result = await release();
  fs.removeSync(at('build'));
  fs.renameSync(at('aside'), at('build'));
  return result;
}

console.error(`OTP ${otpVersion} (log: ${at('log')})`);
await $`cp -a ${unedited} ${at('source')}`;
await useCompiler(older);
let before = await release();
console.log(
  '| edit | seconds | clean build | files | changed by the edit | unlike the clean build |\n|---|---|---|---|---|---|',
);
for (const [kind, reaches, apply] of edits) {
  await apply();
  const [after, clean] = [await release(), await cleanRelease()];
  const [changed, wrong] = [differing(before.files, after.files), differing(after.files, clean.files)];
  const cells = [
    kind,
    after.seconds.toFixed(0),
    clean.seconds.toFixed(0),
    after.files.size,
    changed.length,
    wrong.length,
  ];
  console.log(`| ${cells.join(' | ')} |`);
  const faults = wrong.map((file) => `${file} differs from the clean build's`);
  if (!changed.some((file) => reaches.test(file))) faults.push(`no file that matches ${reaches} changed`);
  for (const fault of faults) console.error(`${kind}: ${fault}`);
  if (faults.length > 0) process.exitCode = 1;
  before = after;
}
if (!process.exitCode) fs.removeSync(argv.work ? top : work);
