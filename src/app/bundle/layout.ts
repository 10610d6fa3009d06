import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { releaseKinds } from '../../target/systems.js';
import { findMachineCode } from '../native/machine-code.js';
import type { Bundle } from '../runtime/platform.js';
import { copyResolved, firstPresent } from '../source/files.js';
import { serviceEnvironmentFile } from './paths.js';
import { fillTemplate } from './template.js';

export function writeFiles(dir: string, files: Record<string, string>, mode: number): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    rmSync(join(dir, path), { force: true });
    writeFileSync(join(dir, path), text, { mode });
  }
}

/** A NIF's makefile names it as on Linux, whatever it is compiled for. */
export function renameLibraries({ runtime }: Bundle, dir: string): void {
  const { librarySuffix } = releaseKinds[runtime.platform];
  for (const { path, foreign } of librarySuffix === '.so' ? [] : findMachineCode(dir, runtime)) {
    if (!foreign && path.endsWith('.so')) renameSync(join(dir, path), join(dir, path.replace(/\.so$/, librarySuffix)));
  }
}

/** Writes the configuration that is in force, and the other files that a bundle has besides the tool's. */
export function addFiles({ source, runtime, config, service }: Bundle, dir: string): void {
  const release = `releases/${source.version}`;
  const { configFolder = release } = runtime.service;
  for (const file of [config.sysConfig, config.vmArgs]) {
    const plain = file.name.replace(/\.src$/, '');
    // A release that has been started holds a copy of each template, filled in from this machine.
    for (const end of ['', '.src', '.orig']) rmSync(join(dir, release, plain + end), { force: true });
    for (const folder of new Set([release, configFolder]))
      writeFiles(dir, { [`${folder}/${file.name}`]: file.text }, file.private ? 0o600 : 0o644);
  }
  const lines = Object.entries(service?.env ?? {}).map(
    ([name, value]) => `${name}="${value.replace(/["$`\\]/g, '\\$&')}"\n`,
  );
  if (lines.length > 0) writeFiles(dir, { [serviceEnvironmentFile(source.version)]: lines.join('') }, 0o600);
  const files = {
    [`${release}/control.escript`]: fillTemplate('control.escript', {}),
    [`${release}/OTP_VERSION`]: `${runtime.otpVersion}\n`,
  };
  writeFiles(dir, files, 0o644);
  if (source.licenseFile && !firstPresent(dir, ['LICENSE'])) copyResolved(source.licenseFile, join(dir, 'LICENSE'));
}
