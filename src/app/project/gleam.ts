import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { exportsOf, importedModules, inflateBeam } from '../../readers/beam.js';
import { formatTerm } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import { readToml, type TomlTable, tableOf } from '../../readers/text/toml.js';
import type { Command } from '../../system/exec/command.js';
import { walk } from '../../system/files/walk.js';
import { childrenOf } from '../source/files.js';
import type { Job, Recipe, Report } from './job.js';
import { deterministic, releaseCompiled, startAssembly } from './rebar.js';

function command({ offline }: Job, ...args: string[]): Command {
  // gleam has no offline mode. No proxy can listen on port 0.
  const closed = { HTTPS_PROXY: 'http://127.0.0.1:0', NO_PROXY: '', no_proxy: '' };
  return { file: 'gleam', args, env: { ...deterministic, ...(offline && closed) } };
}

/** The dependencies as gleam has resolved them. */
function packagesOf({ folder }: Job): TomlTable[] {
  const { packages } = readToml(join(folder, 'manifest.toml'), 'manifest');
  return Array.isArray(packages) ? packages.map(tableOf) : [];
}

function sourcesOf({ folder }: Job, { name, path }: TomlTable): string {
  return path === undefined ? join(folder, 'build/packages', String(name)) : resolve(folder, String(path));
}

function needsElixir(job: Job): boolean {
  const packages = packagesOf(job);
  const folders = [job.folder, ...packages.map((each) => sourcesOf(job, each))];
  return (
    packages.some(({ build_tools }) => String(build_tools) === 'mix') ||
    folders.some((folder) => walk(join(folder, 'src')).some(({ path }) => path.endsWith('.ex')))
  );
}

function dependencyRow(job: Job, each: TomlTable): string {
  const { name, otp_app = name, source, version, repo, commit } = each;
  const origin = { hex: ['hex', name, version, 'hexpm'], git: ['git', repo, commit] }[String(source)] ?? ['path'];
  return [otp_app, sourcesOf(job, each), ...origin].join('\t');
}

/**
 * A shipment is meant for a whole OTP, with all its own applications on the code path. So the release has those, and
 * each of OTP's that they call, whether or not a package declares it.
 */
function applicationsOf(shipment: string, { applications }: Job): string[] {
  const folders = childrenOf(shipment).filter((folder) => existsSync(join(folder, 'ebin')));
  const beams = folders.flatMap((folder) => childrenOf(join(folder, 'ebin'))).filter((file) => file.endsWith('.beam'));
  const called = new Set(beams.flatMap((file) => importedModules(inflateBeam(readFileSync(file)))));
  const used = applications.filter(({ modules }) => modules.some((module) => called.has(module)));
  return [...folders.map((folder) => basename(folder)), ...used.map(({ name }) => name)];
}

/** The module whose `main` gleam would run, or that `app.main` names. */
function mainIn(shipment: string, name: string, named: string = name): string[] {
  const module = named.replaceAll('/', '@');
  const beams = childrenOf(shipment).map((folder) => join(folder, 'ebin', `${module}.beam`));
  const hasMain = (file: string): boolean =>
    existsSync(file) && exportsOf(inflateBeam(readFileSync(file))).includes('main/0');
  return beams.some(hasMain) ? [module] : [];
}

/** gleam exports the applications, and rebar3 makes a release of them. */
async function build(job: Job): Promise<Report> {
  if (needsElixir(job)) await job.needElixir();
  await job.run('build', command(job, 'export', 'erlang-shipment'));
  const { name: given, licences, licenses = licences } = readToml(join(job.folder, 'gleam.toml'), 'gleam.toml');
  const [name, shipment, assembly] = [String(given), join(job.folder, 'build/erlang-shipment'), startAssembly(job)];
  const [runner, module] = [`${name}@@main`, mainIn(shipment, name, job.main)];
  const atoms = (names: string[]): Term[] => names.map((atom) => ({ atom }));
  // A server in Gleam is started by its `main`.
  const starts = job.isService ? module.map((each): Term => [{ atom: runner }, { atom: 'run' }, atoms([each])]) : [];
  const settings = { escript_incl_apps: atoms(applicationsOf(shipment, job)), otp_cross_spawn: starts };
  const lines = Object.entries(settings).map(([atom, value]) => `${formatTerm({ tuple: [{ atom }, value] })}.\n`);
  writeFileSync(join(assembly, 'rebar.config'), lines.join(''));
  return {
    ...(await releaseCompiled(job, name, assembly, [shipment])),
    ...{ runner: [runner], module, license: Array.isArray(licenses) ? licenses.map(String) : [] },
    dependency: packagesOf(job).map((each) => dependencyRow(job, each)),
  };
}

/** gleam works in fixed places, only reads a path dependency, and compiles all of a shipment each time. */
export const gleam: Recipe = {
  ask: async ({ folder }) => ({ fetched: [join(folder, 'build/packages')], lock: [join(folder, 'manifest.toml')] }),
  fetch: (job) => [command(job, 'deps', 'download')],
  build,
  dependencies: ({ fetched = [] }) => fetched.flatMap(childrenOf),
};
