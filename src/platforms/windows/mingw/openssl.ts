import { existsSync, mkdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../../system/report/errors.js';
import { optionValue } from '../../../toolchain/conf/arguments.js';
import type { Conf } from '../../../toolchain/conf/types.js';

export interface Openssl {
  include: string;
  /** Holds libcrypto.a and libssl.a. */
  lib: string;
}

/** The static OpenSSL that the conf names, or that its sysroot has. */
export function findOpenssl(conf: Conf): Openssl | undefined {
  const given = optionValue(conf, 'with-ssl');
  if (given === 'no') return undefined;
  const sysroot = conf.variables.erl_xcomp_sysroot;
  const usual = sysroot === undefined ? [] : ['usr', '', 'usr/local'].map((name) => join(sysroot, name));
  const prefixes = given === undefined || given === 'yes' ? usual : [resolve(given)];
  for (const prefix of prefixes) {
    const include = resolve(optionValue(conf, 'with-ssl-incl') ?? prefix, 'include');
    const lib = [optionValue(conf, 'with-ssl-lib-subdir') ?? 'lib', 'lib64']
      .map((name) => join(prefix, name))
      .find((folder) => ['libcrypto.a', 'libssl.a'].every((name) => existsSync(join(folder, name))));
    if (lib && existsSync(join(include, 'openssl/opensslv.h'))) return { include, lib };
  }
  return undefined;
}

export function missingOpenssl(conf: Conf): InputError {
  return new InputError(
    '--with-ssl is given, but there is no static OpenSSL (libcrypto.a, libssl.a and headers) for it',
    {
      file: conf.file,
      hint: 'use --target win64, which makes one; or give --with-ssl=PREFIX of one built with MinGW',
    },
  );
}

/** Links OpenSSL into `folder` as its builds for MSVC are laid out, the only way that crypto's configure knows. */
export function layOutOpenssl({ include, lib }: Openssl, folder: string): void {
  const links = {
    include,
    'lib/VC/static/libcrypto64MD.lib': join(lib, 'libcrypto.a'),
    'lib/VC/static/libssl64MD.lib': join(lib, 'libssl.a'),
  };
  for (const [name, target] of Object.entries(links)) {
    const link = join(folder, name);
    if (existsSync(link) && readlinkSync(link) === target) continue;
    mkdirSync(dirname(link), { recursive: true });
    rmSync(link, { force: true });
    symlinkSync(target, link);
  }
}
