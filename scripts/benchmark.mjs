// Times otp_build and otp-cross on the same source and conf, from configure to `release -a`, and compares the releases.
// Usage: npx zx scripts/benchmark.mjs [--otp FOLDER] [--conf FILE] [--only CASE,...] [--work FOLDER]
// A --work folder keeps its results, so that a later run with --only adds to them.
import { availableParallelism, cpus } from 'node:os';
import { $, argv, fs, os, path } from 'zx';
import { compareReleases } from './benchmark/compare.mjs';
import { withEpmd } from './benchmark/epmd.mjs';
import { measure } from './benchmark/measure.mjs';

const project = path.join(import.meta.dirname, '..');
const build = path.join(project, 'build');
const work = argv.work ? path.resolve(argv.work) : fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-benchmark-'));
const conf = path.resolve(argv.conf ?? path.join(project, 'xcomp/ppc.conf'));
const at = (...names) => path.join(work, ...names);
fs.ensureDirSync(work);
await $`${build} check --xcomp-conf=${conf} --install-tools`;

// Nothing is installed once the timing has begun.
const { requireTools } = await import('../dist/system/exec/tools.js');
const { contextOf } = await import('../dist/commands/resolve/context.js');
const tools = Object.entries({ ccache: 'ccache', 'g++': 'g++', epmd: 'erlang-base' });
await requireTools(
  tools.map(([name, debian]) => ({ name, packages: [debian] })),
  contextOf({ installTools: true }),
);

const debianSource = async () =>
  JSON.parse((await $({ cwd: work })`${build} autoconf --otp debian --install-tools --json`).stdout).tree;
const source = argv.otp ? path.resolve(argv.otp) : await debianSource();

/** Each case's commands, run one after another in a fresh copy of the source. */
function fullBuild(name, program, confFile, env) {
  const commands = [
    ['configure', `--xcomp-conf=${confFile}`],
    ['boot', '-a'],
    ['release', '-a', at(`${name}.release`)],
  ];
  return { tree: name, fresh: true, program, commands, env };
}
const again = ({ tree, program, env }) => ({ tree, program, env, commands: [['boot', '-a']] });

// Another CPU model changes every object and no Erlang module, as another target does, and costs otp_build the same.
const otherConf = at('other.conf');
fs.writeFileSync(
  otherConf,
  `${fs.readFileSync(conf, 'utf8')}\nCFLAGS="\${CFLAGS:--g -O2} ${argv.tune ?? '-mcpu=750'}"\n`,
);

const stock = { MAKEFLAGS: `-j${availableParallelism()}` };
const ours = { OTP_CROSS_CACHE: at('cache') };
const reference = fullBuild('otp_build', './otp_build', conf, stock);
const empty = fullBuild('empty', build, conf, ours);
const cases = {
  otp_build: reference,
  'otp_build-again': again(reference),
  'otp_build-server': {
    ...fullBuild('server', './otp_build', conf, { ...stock, ERLC_USE_SERVER: 'true' }),
    epmd: true,
  },
  empty: { ...empty, emptyCache: true, goal: 0.7 },
  again: { ...again(empty), goal: 0.05, against: 'otp_build-again' },
  other: { ...fullBuild('other', build, otherConf, ours), goal: 0.3 },
  same: { ...fullBuild('same', build, conf, ours), goal: 0.04 },
};

const results = fs.existsSync(at('results.json')) ? fs.readJsonSync(at('results.json')) : {};
for (const name of argv.only?.split(',') ?? Object.keys(cases)) {
  const { tree, fresh, emptyCache, epmd, ...run } = cases[name];
  if (emptyCache) await $({ env: { ...process.env, ...ours } })`${build} cache clear`;
  if (fresh) await $`rm -rf ${at(tree)} ${at(`${tree}.release`)} && cp -a ${source} ${at(tree)} && sync`;
  console.error(`${name} ... (log: ${at(`${name}.log`)})`);
  const time = (env) => measure({ ...run, env: { ...run.env, ...env }, cwd: at(tree), log: at(`${name}.log`) });
  results[name] = await (epmd ? withEpmd(time) : time({}));
  fs.writeJsonSync(at('results.json'), results, { spaces: 2 });
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}\n`);
console.log(
  '| case | seconds | each command | cores busy | peak memory | ratio | goal |\n|---|---|---|---|---|---|---|',
);
for (const [name, { goal, against = 'otp_build', program }] of Object.entries(cases)) {
  if (!results[name]) continue;
  const { seconds, parts, coresBusy, peakMegabytes } = results[name];
  const ratio = results[against] ? (seconds / results[against].seconds).toFixed(3) : '';
  const memory = program === build ? `${peakMegabytes.toFixed(0)} MB` : '';
  const each = parts.map((part) => part.toFixed(1)).join(' + ');
  console.log(`| ${[name, seconds.toFixed(1), each, coresBusy.toFixed(2), memory, ratio, goal ?? ''].join(' | ')} |`);
}

const help = await measure({ program: build, commands: Array(11).fill(['--help']), cwd: work, log: at('help.log') });
console.log(`\n--help: ${(help.parts.sort((a, b) => a - b)[5] * 1000).toFixed(0)} ms (median of 11)`);

for (const name of ['empty', 'other', 'same'].filter(
  (each) => results[each] && fs.existsSync(at('otp_build.release')),
)) {
  const erl = at('empty/bootstrap/bin/erl');
  const { files, beams, differences } = await compareReleases(erl, at('otp_build.release'), at(`${name}.release`));
  console.log(`${name}: ${files} files and ${beams} beams compared with otp_build's; ${differences.length} differ`);
  for (const difference of differences) console.log(`  ${difference}`);
  if (differences.length > 0) process.exitCode = 1;
}
