// A user's project, against what its own tool makes of it. These cases are for an x86-64 machine.
import { availableParallelism } from 'node:os';
import { $, fs, path } from 'zx';
import { startNginx } from './nginx.mjs';
import { toolEnvironment, writeProject } from './projects.mjs';
import { build } from './source.mjs';

// With fewer, a shared host's drift moves the ratio by a tenth.
const runs = 41;

function editModule(folder) {
  const file = path.join(folder, 'src/shop.erl');
  fs.writeFileSync(
    file,
    fs.readFileSync(file, 'utf8').replace(/(?<=-> )\d+/, (price) => String(Number(price) + 1)),
  );
}

/** Groups of cases, as `casesFor` gives them. Each can run alone, and then first builds the runtime that it needs. */
export function shippingCases(otp, source, otpVersion, at) {
  const cacheOf = (name) => ({ OTP_CROSS_CACHE: at(`${name}.cache`), ERL_TOP: undefined });
  const ours = (cwd, ...args) => $({ cwd, env: { ...process.env, ...cacheOf('shipping') } })`${build} ${args}`;
  const forThisMachine = ['--target', 'x86_64', ...otp];
  const ship = ['ship', '--app', '.', ...forThisMachine];

  const install = `./configure --prefix="$0/erlang" --without-javac && make -j${availableParallelism()} && make install`;
  const mixRelease = {
    name: 'first mix ship: install OTP, then mix release',
    cwd: at('mix-peer'),
    program: 'sh',
    env: {},
    commands: [`cd otp && ${install}`, 'cd shop && MIX_ENV=prod mix release'].map((line) => [
      '-c',
      line,
      at('mix-peer'),
    ]),
    share: 1,
    prepare: async () => {
      fs.emptyDirSync(at('mix-peer'));
      writeProject(at('mix-peer/shop'), 'elixir');
      await $`cp -a ${source} ${at('mix-peer/otp')}`;
      Object.assign(
        mixRelease.env,
        await toolEnvironment('elixir', at('mix-peer/shop'), at('mix-peer/erlang'), otpVersion),
      );
    },
  };
  const firstShip = {
    name: 'first mix ship: empty cache',
    against: mixRelease.name,
    goal: 0.8,
    cwd: at('mix'),
    program: build,
    env: cacheOf('shipping'),
    commands: [ship],
    prepare: () => {
      fs.removeSync(at('shipping.cache'));
      writeProject(at('mix'), 'elixir');
    },
  };

  const edited = (name, cwd, program, args) => ({
    ...{ name: `second ship: ${name}`, cwd, program, median: true },
    commands: Array(runs).fill(args),
    beforeEach: () => editModule(cwd),
  });
  const rebarTar = {
    ...edited('rebar3 as prod tar', at('rebar3-peer/shop'), 'rebar3', ['as', 'prod', 'tar']),
    env: {},
    // The peer packs the same stripped runtime. One from `make install` has debug information, and would take longer.
    prepare: async () => {
      const [top, erlang] = [at('rebar3-peer'), at('rebar3-peer/erlang')];
      writeProject(rebarTar.cwd, 'rebar3');
      const { stdout } = await ours(top, 'ship', ...forThisMachine, '--prefix', erlang, '--no-verify');
      await $`rm -rf ${erlang} && tar -xf ${stdout.split('\n')[0]} -C ${top}`;
      Object.assign(rebarTar.env, await toolEnvironment('rebar3', rebarTar.cwd, erlang, otpVersion));
      await $({ cwd: rebarTar.cwd, env: { ...process.env, ...rebarTar.env } })`env rebar3 as prod tar`;
    },
  };
  // A package is the tool's own release, so no ship can take less.
  const rebarRelease = {
    ...edited('floor, rebar3 as prod release', rebarTar.cwd, 'rebar3', ['as', 'prod', 'release']),
    against: rebarTar.name,
    env: rebarTar.env,
  };
  const secondShip = {
    ...edited('one module edited', at('rebar3'), build, [...ship, '--no-verify']),
    against: rebarTar.name,
    goal: 1,
    env: cacheOf('shipping'),
    prepare: () => {
      writeProject(at('rebar3'), 'rebar3');
      return ours(at('rebar3'), ...ship, '--no-verify');
    },
  };

  const published = {
    name: 'published runtimes: first ship',
    goal: '30 s',
    cwd: at('published/shop'),
    program: 'sh',
    env: cacheOf('published'),
    commands: [['-c', 'exec "$0" "$@" --runtimes "$RUNTIMES" --runtimes-key "$KEY"', build, ...ship]],
    prepare: () => {
      for (const folder of ['published', 'published.cache']) fs.emptyDirSync(at(folder));
      writeProject(published.cwd, 'elixir');
    },
    around: async (time) => {
      const { url, folder, stop } = await startNginx(at('published'), 'benchmark');
      try {
        const key = await ours(at('published'), 'runtime', 'keygen', 'key');
        await ours(at('published'), 'runtime', 'build', ...forThisMachine, '--key', 'key', '--out', folder);
        return await time({ RUNTIMES: url, KEY: key.stdout.trim() });
      } finally {
        await stop();
      }
    },
  };
  return [[mixRelease, firstShip], [rebarTar, secondShip, rebarRelease], [published]];
}
