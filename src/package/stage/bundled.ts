import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { Vendored } from '../../otp/vendored.js';
import { readElf } from '../../readers/elf/read.js';
import { readPe } from '../../readers/pe.js';
import { readRelease } from '../../release/layout/read.js';
import { releaseKinds } from '../../target/systems.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { madeToolchainOf } from '../../toolchain/roots/made-toolchain.js';
import { readSysroot } from '../../toolchain/roots/manifest.js';
import { traceToPackages } from '../components/distribution.js';
import type { BundledLibrary, Payload } from '../format/payload.js';

export interface Signature {
  name: string;
  license: string;

  /** Text that the library leaves in a binary, even a stripped one. Its group is the version. */
  mark: RegExp;
  /** If the binary loads this, the mark came only from a header. */
  shared: RegExp;
  /** Where its notice may be, relative to the sysroot: a licence file, or a header that begins with it. */
  notices: string[];
}

const openssl = { name: 'openssl', shared: /^libcrypto/, notices: ['usr/include/openssl/opensslv.h'] };
const pcre = { license: 'BSD-3-Clause', shared: /^libpcre/, notices: [] };

// biome-ignore format: one row a line
const signatures: Signature[] = [
  { ...openssl, license: 'Apache-2.0', mark: /\0OpenSSL ([3-9]\.\d+\.\d+)\S* +\d+ \w+ \d{4}/ },
  { ...openssl, license: 'OpenSSL', mark: /\0OpenSSL ([01]\.\d\.\d[a-z]*)\S* +\d+ \w+ \d{4}/ },
  { ...openssl, name: 'libressl', license: 'OpenSSL', mark: /\0LibreSSL (\d+\.\d+\.\d+)/ },
  { name: 'zlib', license: 'Zlib', mark: / (?:de|in)flate (\d[\d.]*) Copyright/, shared: /^libz\./, notices: ['usr/include/zlib.h'] },
  { name: 'zstd', license: 'BSD-3-Clause OR GPL-2.0-only', mark: /Frame requires too much memory/, shared: /^libzstd/, notices: ['usr/share/doc/zstd/copyright', 'usr/include/zstd.h'] },
  { ...pcre, name: 'pcre', mark: /(8\.\d\d) 20\d\d-\d\d-\d\d\0/ },
  { ...pcre, name: 'pcre2', mark: /(10\.\d\d) 20\d\d-\d\d-\d\d\0/ },
  // Not its name, which is among the compiler flags that every emulator holds.
  { name: 'asmjit', license: 'Zlib', mark: /\0InvalidRexPrefix\0/, shared: /^libasmjit/, notices: [] },
  { name: 'ncurses', license: 'X11', mark: /\0TERMINFO_DIRS\0/, shared: /^lib(tinfo|ncurses)/, notices: ['usr/include/curses.h'] },
];

/** Those whose mark has their name and version, and so is not met by chance. */
const inNifs: Signature[] = signatures.filter(({ name }) => ['openssl', 'libressl', 'zlib'].includes(name));

function noticeAt(path: string): string {
  const text = readFileSync(path, 'utf8');
  return path.endsWith('.h') ? text.slice(0, text.indexOf('*/') + 2) : text;
}

function librariesIn(folder: string, file: string, known: Signature[], sysroot: string | undefined): BundledLibrary[] {
  const path = join(folder, file);
  const [elf, bytes] = [readElf(path), readFileSync(path)];
  const loads = elf?.needed ?? readPe(path)?.imports ?? [];
  const { offset = 0, size = bytes.length } = elf?.sections.find(({ name }) => name === '.rodata') ?? {};
  // Some marks start with the end of the string before them.
  const text = `\0${bytes.toString('latin1', offset, offset + size)}`;
  const components = (sysroot && readSysroot(sysroot)?.components) || [];
  return known.flatMap(({ name, license, mark, shared, notices }) => {
    const match = !loads.some((library) => shared.test(library)) && mark.exec(text);
    if (!match) return [];
    const notice = notices.map((each) => resolve(sysroot ?? '/', each)).find((each) => existsSync(each));
    const version = match[1] ?? components.find((each) => each.name === name)?.version;
    return [{ name, version, license, file, texts: notice ? [noticeAt(notice)] : [] }];
  });
}

/** What a toolchain of ours has linked into the emulator. */
function toolchainLibraries(conf: Conf, file: string, hasCxx: boolean): BundledLibrary[] {
  const { folder = '', components = [] } = madeToolchainOf(conf) ?? {};
  const linked = ['llvm-runtimes', ...(conf.portability?.static ? ['musl'] : []), ...(hasCxx ? ['libstdc++'] : [])];
  return components
    .filter(({ name }) => linked.includes(name))
    .map(({ name, version, license }) => ({
      name,
      version,
      license,
      file,
      texts: [noticeAt(join(folder, 'usr/share/doc', name, 'copyright'))],
    }));
}

/**
 * What the binaries show, which is true of any release, and what its tree vendored, as far as that is packaged.
 * `own` are the platform's further signatures, and `nifs` the project's binaries, which may have linked the sysroot's libraries.
 */
export function bundledLibraries(
  { folder, record, platform }: Pick<Payload, 'folder' | 'record' | 'platform'>,
  vendored: Vendored[],
  own: Signature[],
  nifs: string[] = [],
): BundledLibrary[] {
  const { root, emulator, applications } = readRelease(folder);
  const beam = relative(root, emulator);
  const placeOf = (application: string | undefined, file: string = ''): string | undefined => {
    const holder = applications.find(({ name }) => name === application)?.folder;
    return holder && existsSync(join(folder, holder, file)) ? join(holder, file) : undefined;
  };
  const sysroot = record?.conf.variables.erl_xcomp_sysroot;
  const crypto = placeOf('crypto', `priv/lib/crypto${releaseKinds[platform].librarySuffix}`);
  const seen = [
    ...librariesIn(folder, beam, [...signatures, ...own], sysroot),
    ...(crypto ? librariesIn(folder, crypto, signatures, sysroot) : []),
    ...nifs.flatMap((file) => librariesIn(folder, file, inNifs, sysroot)),
  ];
  const declared = vendored.flatMap(({ application, file: inside, ...library }): BundledLibrary[] => {
    const file = application === undefined ? beam : placeOf(application, inside);
    const twin = seen.find((each) => each.name === library.name && each.file === file);
    const texts = library.texts.length > 0 ? library.texts : (twin?.texts ?? []);
    return file ? [{ vendored: true, ...library, version: library.version ?? twin?.version, texts, file }] : [];
  });
  const hasCxx = seen.some(({ name }) => name === 'asmjit');
  const found = [...seen, ...(record ? toolchainLibraries(record.conf, beam, hasCxx) : [])];
  const isDeclared = ({ name, file }: BundledLibrary): boolean =>
    declared.some((each) => each.name === name && each.file === file);
  const packages = [
    ...(record?.libraries ?? readSysroot(sysroot ?? '')?.components ?? []),
    ...((record && madeToolchainOf(record.conf)?.components) || []),
  ];
  return traceToPackages([...found.filter((library) => !isDeclared(library)), ...declared], packages, record?.compiler);
}
