import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Application } from '../../release/layout/applications.js';
import { assetPath } from '../../system/files/assets.js';
import type { Config } from '../config/read.js';
import type { Runtime } from '../runtime/platform.js';
import { copyResolved } from '../source/files.js';
import type { Source } from '../source/types.js';

const buildLeftovers: RegExp = /^obj$|\.(pdb|a|lib)$|otp_test_engine|\.(debug|valgrind|asan)\./;

export function writeFiles(dir: string, files: Record<string, string>, mode: number): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    rmSync(join(dir, path), { force: true });
    writeFileSync(join(dir, path), text, { mode });
  }
}

/** ERTS, and the code of the OTP applications that are needed. */
export function copyRuntime(runtime: Runtime, libraries: Application[], withHeaders: boolean, dir: string): void {
  // The compilers' and the analysers' front ends stay behind.
  copyResolved(
    join(runtime.root, runtime.binFolder),
    join(dir, runtime.binFolder),
    (path) => path === '' || runtime.service.ertsFiles.test(path),
  );
  for (const { name, version, folder } of libraries) {
    for (const part of ['ebin', 'priv', ...(withHeaders ? ['include'] : [])]) {
      const to = join(dir, 'lib', `${name}-${version}`, part);
      copyResolved(join(runtime.root, folder, part), to, (path) => !buildLeftovers.test(path));
    }
  }
  // For escript and a plain erl.
  const boots = join(runtime.root, 'releases', runtime.name);
  copyResolved(join(boots, 'no_dot_erlang.boot'), join(dir, 'bin/no_dot_erlang.boot'));
  copyResolved(join(boots, 'start_clean.boot'), join(dir, 'bin/start.boot'));
}

/** A release's overlays and its `runtime.exs`: all that is not ERTS, a library, a start script or a secret. */
function copyExtras({ folder, name, version, release }: Source, dir: string): void {
  if (release === undefined) return;
  const scripts = [name, `${name}-${version}`].flatMap((stem) => ['', '.bat', '.cmd', '.ps1'].map((end) => stem + end));
  const toolsOwn =
    /^(erts-.*|lib|releases|log|tmp|erl_crash\.dump|.*\.tar\.gz|bin\/(.*\.boot|nodetool|install_upgrade\.escript|psutil\.ps1))$/;
  const isExtra = (path: string): boolean =>
    !toolsOwn.test(path) && basename(path) !== '.erlang.cookie' && !scripts.some((script) => path === `bin/${script}`);
  copyResolved(folder, dir, isExtra);
  const remade = /^(consolidated|elixir|iex|env\.sh|.*\.(bat|boot|script|rel)|(remote\.)?vm\.args.*|sys\.config.*)$/;
  copyResolved(release.folder, join(dir, 'releases', version), (path) => !remade.test(path));
}

/** The user's applications and boot files, from the folder in which they were built, and the configuration. */
export function copyApplications(source: Source, runtime: Runtime, config: Config, work: string, dir: string): void {
  const release = `releases/${source.version}`;
  copyExtras(source, dir);
  for (const { name, version } of source.own) {
    for (const part of ['ebin', 'priv'])
      copyResolved(join(work, 'lib', name, part), join(dir, 'lib', `${name}-${version}`, part));
  }
  for (const name of ['start.boot', 'start_clean.boot', 'consolidated'])
    copyResolved(join(work, name), join(dir, release, name));
  copyResolved(join(work, 'start.rel'), join(dir, release, `${source.name}.rel`));
  copyResolved(assetPath('templates', 'service', 'control.escript'), join(dir, release, 'control.escript'));
  const { configFolder = release } = runtime.service;
  const files = [
    ...[config.sysConfig, config.vmArgs].map(({ name, text }) => [`${configFolder}/${name}`, text]),
    ...config.scripts.map(({ name, text }) => [`${release}/${name}`, text]),
    [`${release}/OTP_VERSION`, `${runtime.otpVersion}\n`],
    ['releases/start_erl.data', `${runtime.ertsVersion} ${source.version}\n`],
  ];
  writeFiles(dir, Object.fromEntries(files), 0o644);
}
