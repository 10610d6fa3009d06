import { statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { attempt } from '../../../system/exec/process.js';
import type { Tool } from '../../../system/exec/tools.js';
import { requireTools } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { findTarget } from '../../../target/find.js';
import type { Machine } from './machines.js';
import { machines } from './machines.js';

export interface PackageFile {
  /** Absolute. */
  file: string;
  format: 'deb' | 'rpm';
  name: string;
  machine: Machine;
  /** The packages that it needs, each as its alternatives. Libraries and files that an rpm names are left out. */
  depends: string[][];
}

const readers: Record<PackageFile['format'], { tool: Tool; args: string[] }> = {
  deb: {
    tool: { name: 'dpkg-deb', packages: ['dpkg'] },
    args: ['--showformat=${Package} ${Architecture} ${Depends}', '--show'],
  },
  rpm: {
    tool: { name: 'rpm', packages: ['rpm'] },
    args: ['--nosignature', '--queryformat=%{NAME} %{ARCH} [%{REQUIRENAME}, ]', '-qp'],
  },
};

/** Asks a package's own tool what it is, and finds the machine that can install it. */
export async function readPackageFile(path: string, context: Context): Promise<PackageFile> {
  const [file, format] = [resolve(path), extname(path).slice(1)];
  if ((format !== 'deb' && format !== 'rpm') || !statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError(`--boot takes a deb or an rpm, and ${path} is neither`, {
      hint: 'give a file from ship --format deb or rpm',
    });
  }
  const { tool, args } = readers[format];
  await requireTools([tool], context);
  const { exitCode, stdout } = await attempt(tool.name, [...args, file]);
  if (exitCode !== 0)
    throw new InputError(`${tool.name} cannot read this package`, { file: path, hint: 'make or copy it again' });
  const [name = '', architecture, ...rest] = stdout.split(' ');
  const depends = rest
    .join(' ')
    .split(',')
    .map((item) =>
      item
        .replace(/^\s*\((.*)\)$/, '$1')
        .split(/\|| or /)
        .map((choice) => choice.trim().split(/[ :]/)[0] ?? ''),
    )
    .filter(([first = '']) => /^[\w+.-]+$/.test(first) && !/\.so(\.|$)/.test(first));
  const machine = machines.find(({ target }) => findTarget(target).architectures[format] === architecture);
  if (machine) return { file, format, name, machine, depends };
  throw new InputError(`there is no system to boot for the architecture ${architecture}`, {
    file: path,
    hint: `give a package for ${machines.map(({ target }) => target).join(', ')}; for this one, verify what it unpacks to`,
  });
}
