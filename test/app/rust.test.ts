import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { precompiledVariables, rustTargets } from '../../src/app/native/rust.js';
import { readElf } from '../../src/readers/elf/read.js';
import { findTarget } from '../../src/target/find.js';
import { targets } from '../../src/target/table.js';
import { applicationFiles, inside } from '../support/applications.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { useRust } from '../support/conda.js';
import { refusal, stage } from './stage.js';

const withRust = useRust() ? test : test.skip;
const confFor = (host, variables = {}) => ({ host, variables, lines: {}, exports: {}, args: [] });

const crate = (kind) => ({
  'Cargo.toml': `[package]\nname = "sum"\nversion = "1.0.0"\nedition = "2021"\n${kind === 'lib' ? '[lib]\ncrate-type = ["cdylib"]' : ''}`,
  [`src/${kind}.rs`]:
    '#[no_mangle] pub extern "C" fn sum() { println!("{}", std::env::consts::ARCH) }\n#[allow(dead_code)] fn main() { sum() }',
});

const project = {
  ...applicationFiles('rusty'),
  ...inside('native', crate('main')),
  Makefile:
    'all:\n\tcargo build --release --manifest-path native/Cargo.toml\n\tmkdir -p priv\n\tcp native/target/release/sum priv\n',
  'rebar.config': '{pre_hooks, [{compile, "make"}]}.',
};

withRust('each built-in target has a name that Rust knows, but for the one with no FPU that Rust assumes', async () => {
  const known = (await execa('rustc', ['--print', 'target-list'])).stdout.split('\n');
  const unknown = targets.filter(({ triplet }) => !known.includes(rustTargets(confFor(triplet))[0]));
  assert.equal(
    unknown.filter(({ name }) => name !== 'ppc-e500v2'),
    [],
  );
});

test('an ARM gets no code for a later version of the architecture', () => {
  const named = (...args) => [...rustTargets(confFor(...args)), precompiledVariables(confFor(...args)).TARGET_ARCH];
  assert.equal(named('arm-linux-gnueabihf'), [
    'armv7-unknown-linux-gnueabihf',
    'arm-unknown-linux-gnueabihf',
    'armv7l',
  ]);
  assert.equal(named('armv6-linux-musleabihf'), ['arm-unknown-linux-musleabihf', 'armv6']);
  assert.equal(named('arm-linux-gnueabihf', { CFLAGS: '-march=armv6' }), ['arm-unknown-linux-gnueabihf', 'armv6']);
  assert.equal(named('arm-linux-gnueabi'), ['armv5te-unknown-linux-gnueabi', 'armv5']);
});

withRust("env gives cargo the target and its linker, and the library needs no unwinder of the board's", async () => {
  const [{ stdout }, cwd] = [await cli(['env', '--target', 'aarch64']), scratch(crate('lib'))];
  await execa('sh', ['-c', 'eval "$1" && cargo build --offline', 'sh', stdout], { cwd });
  const { machine, needed } = readElf(join(cwd, 'target/aarch64-unknown-linux-gnu/debug/libsum.so'));
  assert.equal([machine, needed.includes('libgcc_s.so.1')], [findTarget('aarch64').elfMachine, false]);
});

withRust("a makefile finds cargo's product where it always does, and never the user's own", async () => {
  const stale = inside('native/target', { '.rustc_info.json': '{}', 'release/sum': '#!/bin/sh\necho stale' });
  const { dir } = await stage({ ...project, ...stale }, {}, { offline: true });
  assert.match((await execa(join(dir, 'lib/rusty-1.2.3/priv/sum'))).stdout, /^(x86_64|aarch64)$/);
});

withRust('a missing Rust target is named, with the command that adds it', async () => {
  const env = { CARGO_BUILD_TARGET: 's390x-unknown-linux-gnu', CARGO_NET_OFFLINE: 'true' };
  const text = await refusal(project, { build: { env } }, 1);
  assert.match(
    text,
    /no standard library for s390x-unknown-linux-gnu.*fix: run `rustup target add s390x-unknown-linux-gnu`/s,
  );
});

test('a missing cargo is named, also where Rustler says only :enoent', async () => {
  const files = {
    'mix.exs': 'defmodule P do use Mix.Project; def project, do: [app: :p, version: "1.0.0"] end',
    'lib/nif.ex': 'System.put_env("PATH", "/absent")\nSystem.cmd("cargo", ["metadata"])',
  };
  assert.match(await refusal(files, {}, 1), /there is no cargo on PATH.*fix: install Rust/s);
});

test("rustler_precompiled sees Rust's name for a target that it has, and what is compiled next does not", async () => {
  // The stand-in reads the variables when the library does: in the body of the module that uses it.
  const cwd = scratch({
    'mix.exs': 'defmodule P do use Mix.Project; def project, do: [app: :p, version: "1.0.0"] end',
    'checksum-Elixir.Old.exs': '%{"libold-v1-nif-2.15-arm-unknown-linux-gnueabihf.so.tar.gz" => ""}',
    'lib/all.ex': `defmodule Seen do
        def note, do: File.write!("seen", Enum.map_join(~w(ARCH VENDOR OS ABI), "-", &System.get_env("TARGET_" <> &1)) <> "\\n", [:append])
      end
      defmodule RustlerPrecompiled do defmacro __using__(_), do: quote(do: Seen.note()) end
      defmodule Old do use RustlerPrecompiled end
      defmodule New do use RustlerPrecompiled end
      Seen.note()`,
  });
  const env = precompiledVariables(confFor('arm-linux-gnueabihf'));
  await execa('elixir', [join(projectRoot, 'templates/project/run-mix.exs'), 'compile'], { cwd, env });
  assert.equal(readFileSync(join(cwd, 'seen'), 'utf8').trim().split('\n'), [
    'arm-unknown-linux-gnueabihf',
    'armv7-unknown-linux-gnueabihf',
    'armv7l--linux-gnueabihf',
  ]);
});

test.run();
