import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { scratch } from './cli.js';

/** The files of an OTP application with one module. */
export function applicationFiles(name, { keys = '', code = '', needs = '' } = {}) {
  return {
    [`src/${name}.app.src`]: `{application, ${name}, [{vsn, "1.2.3"}, {applications, [kernel, stdlib${needs}]}${keys}]}.`,
    [`src/${name}.erl`]: `-module(${name}).\n-compile([export_all, nowarn_export_all]).\n${code}\n`,
  };
}

/** The same files, in a folder. */
export const inside = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));

export const git = (cwd, ...args) =>
  execaSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd }).stdout;

/** Commits all that a folder holds, in a repository that is made if there is none. */
export function commit(folder, tag) {
  git(folder, 'init', '-qb', 'main');
  git(folder, 'add', '-A');
  git(folder, 'commit', '--allow-empty', '-qm', 'change');
  if (tag) git(folder, 'tag', tag);
  return folder;
}

/** A NIF for `module` whose `machine/0` gives the CPU that it was compiled for. */
export const nifSource = (module) => `
#include <erl_nif.h>
#if defined __aarch64__
#define CPU "aarch64"
#elif defined __powerpc__
#define CPU "powerpc"
#else
#define CPU "other"
#endif
static ERL_NIF_TERM machine(ErlNifEnv *env, int argc, const ERL_NIF_TERM argv[]) { return enif_make_atom(env, CPU); }
static ErlNifFunc functions[] = {{"machine", 0, machine, 0}};
ERL_NIF_INIT(${module}, functions, NULL, NULL, NULL, NULL)
`;

export const nifModule = (name) => `
-on_load(load/0).
load() -> erlang:load_nif(filename:join(code:priv_dir(${name}), "${name}"), 0).
machine() -> erlang:nif_error(not_loaded).`;

async function tool(file, args, cwd, env = {}) {
  await execa(file, args, { cwd, env: { HOME: scratch(), ERL_FLAGS: '+sbwt none +sbwtdcpu none', ...env } });
}

/** A release made by rebar3 on this machine, with ERTS, a NIF built by rebar3's own makefile, and a fixed cookie. */
export async function rebar3Release(extraFiles = {}) {
  const files = {
    ...applicationFiles('adder', { code: nifModule('adder') }),
    'c_src/adder.c': nifSource('adder'),
    notes: 'an overlay',
    'config/sys.config.src': '[{adder, [{greeting, "${GREETING:-hello}"}]}].',
    'config/vm.args': '-sname adder\n-setcookie fixed_secret\n+A 2\n',
    'rebar.config': `
      {pre_hooks, [{"(linux|darwin)", compile, "make -C c_src"}, {"(freebsd)", compile, "false"}]}.
      {relx, [{release, {adder, "2.0.0"}, [adder, sasl]}, {mode, prod},
              {overlay, [{copy, "notes", "share/notes"}]}]}.`,
    ...extraFiles,
  };
  const project = join(scratch(Object.fromEntries(Object.entries(files).map(([p, t]) => [`adder/${p}`, t]))), 'adder');
  await tool('rebar3', ['new', 'cmake'], project);
  await tool('rebar3', ['release'], project);
  return join(project, '_build/default/rel/adder');
}

/** A release made by mix on this machine, with a `runtime.exs` and a protocol. */
export async function mixRelease() {
  const project = scratch({
    'mix.exs': `defmodule Greeter.MixProject do
      use Mix.Project
      def project, do: [app: :greeter, version: "0.3.0"]
      def application, do: [extra_applications: [:logger]]
    end`,
    'config/runtime.exs': 'import Config\nconfig :greeter, name: System.get_env("WHO", "nobody")\n',
    'lib/greeter.ex': `defmodule Greeter do
      def hello, do: "hello #{Application.fetch_env!(:greeter, :name)} #{Protocol.consolidated?(Enumerable)}"
    end`,
  });
  await tool('mix', ['release'], project, { MIX_ENV: 'prod', LC_ALL: 'C.UTF-8' });
  return join(project, '_build/prod/rel/greeter');
}
