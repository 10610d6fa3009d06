// Compares our packages' size and start with those of the projects' own tools, on one runtime.
// Usage: npx zx scripts/sizes.mjs RELEASE [--otp SOURCE], where RELEASE is a full release of OTP for this machine.
import { $, argv, fs, glob, os, path } from 'zx';
import { measure } from './benchmark/measure.mjs';
import { toolEnvironment, writeProject } from './benchmark/projects.mjs';
import { build, otpFlags } from './benchmark/source.mjs';

const [release, runs] = [path.resolve(`${argv._[0]}`), 21];
const work = fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-sizes-'));
const at = (...names) => path.join(work, ...names);

async function packaged(name, ...flags) {
  const { stdout } = await $({ cwd: work })`${build} package ${release} ${otpFlags(argv.otp)} --out ${name} ${flags}`;
  return stdout.split('\n')[0];
}

async function byItsTool(tool, ...command) {
  const [version] = await glob(`${release}/releases/*/OTP_VERSION`);
  const env = await toolEnvironment(tool, at(tool), at('erlang'), fs.readFileSync(version, 'utf8'));
  await $({ cwd: at(tool), env: { ...process.env, ...env, MIX_ENV: 'prod' } })`env ${command}`;
}

async function service(tar) {
  const folder = fs.mkdtempSync(at('unpacked-'));
  await $`tar -xf ${tar} -C ${folder}`;
  const [program] = await glob([`${folder}/bin/shop`, `${folder}/*/bin/shop`]);
  return { bytes: fs.statSync(tar).size, program, commands: [['start']] };
}

/** The programs take turns, and each keeps its median run. */
async function compare(rows) {
  const env = { HOME: at('home'), XDG_CACHE_HOME: undefined, HALT_ONCE_STARTED: '1', RELEASE_DISTRIBUTION: 'none' };
  const times = new Map(Object.values(rows).map((row) => [row, []]));
  for (let round = 0; round < runs; round++) {
    for (const [row, each] of times) each.push((await measure({ ...row, cwd: work, env, log: at('log') })).seconds);
  }
  const median = (row) => times.get(row).sort((a, b) => a - b)[runs >> 1];
  const [peer] = times.keys();
  for (const [name, row] of Object.entries(rows)) {
    const figures = [row.bytes / 1e6, row.bytes / peer.bytes, median(row), median(row) / median(peer)];
    console.log(`| ${[name, ...figures.map((each) => each.toPrecision(3))].join(' | ')} |`);
  }
}

try {
  fs.mkdirSync(at('home'));
  for (const tool of ['elixir', 'rebar3']) writeProject(at(tool), tool);
  fs.outputFileSync(at('rebar3/rebar.config'), '');
  // The peers get the same stripped runtime. One from `make install` has debug information.
  await $`tar -xf ${await packaged('otp', '--prefix', at('erlang'))} -C ${work}`;
  await byItsTool('elixir', 'mix', 'release');
  await byItsTool('rebar3', 'rebar3', 'escriptize');

  console.log('| package | MB | ratio | seconds to start | ratio |\n|---|---|---|---|---|');
  await compare({
    'mix release': await service(at('elixir/_build/prod/shop-1.0.0.tar.gz')),
    tar: await service(await packaged('whole', '--app', 'elixir')),
    'tar --shrink': await service(await packaged('shrunk', '--app', 'elixir', '--shrink')),
  });
  const [escript, exe] = [
    at('rebar3/_build/default/bin/shop'),
    await packaged('exe', '--app', 'rebar3', '--shrink', '--format', 'exe'),
  ];
  await compare({
    escript: { bytes: fs.statSync(escript).size, program: at('erlang/bin/escript'), commands: [[escript]] },
    'exe --shrink': { bytes: fs.statSync(exe).size, program: exe, commands: [[]] },
  });
} finally {
  fs.removeSync(work);
}
