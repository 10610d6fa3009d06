import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ProjectFile } from '../../../package/format/project.js';
import { projectPath } from '../../../package/format/project.js';
import { formatCommand } from '../../../system/exec/command.js';
import { requireTools } from '../../../system/exec/tools.js';
import { requireNetwork } from '../../../system/network/fetching.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import type { Signing } from '../service/settings.js';

function signingArguments(sign: Signing, project: ProjectFile): string[] {
  const existing = (path: string): string => {
    const file = projectPath(project, path);
    if (existsSync(file)) return file;
    throw new InputError(`windows.sign names ${file}, which is not there`, {
      file: project.file,
      hint: 'correct the path',
    });
  };
  const certificate = existing(sign.certificate);
  return [
    ...(sign.key ? ['-certs', certificate, '-key', existing(sign.key)] : ['-pkcs12', certificate]),
    ...(sign.timestampUrl ? ['-ts', sign.timestampUrl] : []),
  ];
}

/** Writes sign.sh, which makensis runs on the uninstaller and the installer. It gives the script's environment. */
export async function prepareSigning(
  sign: Signing,
  project: ProjectFile,
  folder: string,
  context: Context,
): Promise<Record<string, string>> {
  if (sign.timestampUrl) requireNetwork('a time stamp for windows.sign', context);
  const args = ['sign', '-h', 'sha256', ...signingArguments(sign, project)];
  const password = sign.passwordVariable === undefined ? '' : process.env[sign.passwordVariable];
  if (password === undefined) {
    throw new InputError(`${sign.passwordVariable} is not set, and windows.sign takes its password from there`, {
      file: project.file,
      hint: `export ${sign.passwordVariable}`,
    });
  }
  if (password !== '') args.push('-readpass', '/dev/stdin');
  await requireTools([{ name: 'osslsigncode', packages: ['osslsigncode'] }], context);
  // The password is piped, so that it is neither in a file nor in a list of processes.
  const signing = `printf %s "$SIGNING_PASSWORD" | ${formatCommand({ file: 'osslsigncode', args })}`;
  writeFileSync(join(folder, 'sign.sh'), `${signing} -in "$1" -out signed.exe >&2 && mv signed.exe "$1"\n`);
  return { SIGNING_PASSWORD: password };
}
