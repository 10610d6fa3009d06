import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../system/report/errors.js';

/** An Erlang/OTP source tree. */
export interface Tree {
  /** Absolute, with no links in it. */
  root: string;
  /** Such as `25.2.3` or `R15B02`. */
  version: string;
  major: number;
  /** The folder that holds `config.guess` and `config.sub`. */
  autoconfFolder: string;
}

export function isTree(folder: string): boolean {
  return ['Makefile.in', 'erts/vsn.mk', 'lib'].every((name) => existsSync(join(folder, name)));
}

/** A file of the tree, if it has that. Latin-1 keeps every byte as it is. */
export function readSource({ root }: Tree, path: string): string | undefined {
  return existsSync(join(root, path)) ? readFileSync(join(root, path), 'latin1') : undefined;
}

function readVersion(root: string): string {
  const file = join(root, 'OTP_VERSION');
  if (existsSync(file)) return readFileSync(file, 'utf8').trim();
  return /^SYSTEM_VSN\s*=\s*(\S+)/m.exec(readFileSync(join(root, 'erts/vsn.mk'), 'utf8'))?.[1] ?? '';
}

export function readTree(folder: string): Tree {
  if (!isTree(folder)) {
    throw new InputError(`${folder} is not an Erlang/OTP source tree`, {
      hint: 'give the folder that holds otp_build, Makefile.in, erts and lib',
    });
  }
  const root = realpathSync(folder);
  const version = readVersion(root);
  const major = Number(/^R?(\d+)/.exec(version)?.[1]);
  if (Number.isNaN(major)) {
    throw new InputError(`cannot tell which OTP release ${root} is`, {
      hint: 'restore its OTP_VERSION file, or SYSTEM_VSN in erts/vsn.mk',
    });
  }
  const modern = existsSync(join(root, 'make/autoconf/config.guess'));
  return { root, version, major, autoconfFolder: join(root, modern ? 'make/autoconf' : 'erts/autoconf') };
}
