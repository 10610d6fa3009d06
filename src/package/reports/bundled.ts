import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { readElf } from '../../readers/elf/read.js';
import { readPe } from '../../readers/pe.js';
import { readRelease } from '../../release/layout/read.js';
import { walk } from '../../system/files/walk.js';
import { releaseKinds } from '../../target/systems.js';
import { readSysroot } from '../../toolchain/sysroot/manifest.js';
import type { Payload } from '../format/payload.js';

/** A third party's library that is linked into a packaged binary. */
export interface BundledLibrary {
  name: string;
  version?: string;
  license: string;
  /** The binary that holds it, relative to the prefix. */
  file: string;
}

interface Signature {
  name: string;
  license: string;
  holder: 'emulator' | 'crypto';
  /** Text that the library leaves in a binary, even a stripped one. Its group is the version. */
  mark: RegExp;
  /** If the binary loads this, the mark came only from a header. */
  shared: RegExp;
}

const signatures: Signature[] = [
  {
    name: 'openssl',
    license: 'Apache-2.0',
    holder: 'crypto',
    mark: /\0OpenSSL ([3-9]\.\d+\.\d+)\S* +\d+ \w+ \d{4}/,
    shared: /^libcrypto/,
  },
  {
    name: 'openssl',
    license: 'OpenSSL',
    holder: 'crypto',
    mark: /\0OpenSSL ([01]\.\d\.\d[a-z]*)\S* +\d+ \w+ \d{4}/,
    shared: /^libcrypto/,
  },
  { name: 'libressl', license: 'OpenSSL', holder: 'crypto', mark: /\0LibreSSL (\d+\.\d+\.\d+)/, shared: /^libcrypto/ },
  {
    name: 'zlib',
    license: 'Zlib',
    holder: 'emulator',
    mark: / (?:de|in)flate (\d[\d.]*) Copyright/,
    shared: /^libz\./,
  },
  {
    name: 'pcre',
    license: 'BSD-3-Clause',
    holder: 'emulator',
    mark: /(8\.\d\d) 20\d\d-\d\d-\d\d\0/,
    shared: /^libpcre/,
  },
  {
    name: 'pcre2',
    license: 'BSD-3-Clause',
    holder: 'emulator',
    mark: /(10\.\d\d) 20\d\d-\d\d-\d\d\0/,
    shared: /^libpcre/,
  },
  { name: 'asmjit', license: 'Zlib', holder: 'emulator', mark: /asmjit/, shared: /^libasmjit/ },
  { name: 'ncurses', license: 'X11', holder: 'emulator', mark: /\0TERMINFO_DIRS\0/, shared: /^lib(tinfo|ncurses)/ },
];

function librariesIn(folder: string, file: string, holder: Signature['holder']): BundledLibrary[] {
  const path = join(folder, file);
  const loads = readElf(path)?.needed ?? readPe(path)?.imports ?? [];
  const text = readFileSync(path, 'latin1');
  return signatures.flatMap(({ name, license, mark, shared, holder: own }) => {
    const match = own === holder && !loads.some((library) => shared.test(library)) && mark.exec(text);
    return match ? [{ name, version: match[1], license, file }] : [];
  });
}

/** Read from the binaries themselves, so that it is true of any release and of just what is packaged. */
export function bundledLibraries({ folder, record, platform }: Payload): BundledLibrary[] {
  const { root, emulator } = readRelease(folder);
  const nif = `/priv/lib/crypto${releaseKinds[platform].librarySuffix}`;
  const nifs = walk(join(folder, 'lib')).filter(({ path }) => path.startsWith('crypto-') && path.endsWith(nif));
  const sysroot = record?.conf.variables.erl_xcomp_sysroot;
  const known = (sysroot && readSysroot(sysroot)?.components) || [];
  return [
    ...librariesIn(folder, relative(root, emulator), 'emulator'),
    ...nifs.flatMap(({ path }) => librariesIn(folder, `lib/${path}`, 'crypto')),
  ].map((library) => ({
    ...library,
    version: library.version ?? known.find(({ name }) => name === library.name)?.version,
  }));
}
