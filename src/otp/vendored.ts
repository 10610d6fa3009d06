import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { parse } from 'jsonc-parser';

/** A third party's code in OTP's own tree. */
export interface Vendored {
  name: string;
  version?: string;
  /** An SPDX expression. */
  license: string;
  copyright?: string;
  purl?: string;
  /** `false` for a library that a published runtime has linked in, and lists with these. */
  vendored?: boolean;
  /** Where it ends up: in the emulator, or in an application, there perhaps as one file of its own. */
  application?: string;
  file?: string;
  /** The licence files that came with it. */
  texts: string[];
}

/** An entry of a `vendor.info` file. */
interface Entry {
  name: string;
  versionInfo?: string;
  licenseDeclared: string;
  copyrightText?: string;
  purl?: string;
  path: string | string[];
}

// For the trees that have no vendor.info. Their system/COPYRIGHT has the notices, and the emulator tells some versions.
const undeclared: Entry[] = [
  { name: 'zlib', licenseDeclared: 'Zlib', path: 'erts/emulator/zlib' },
  { name: 'pcre', licenseDeclared: 'BSD-3-Clause', path: 'erts/emulator/pcre' },
  { name: 'asmjit', licenseDeclared: 'Zlib', path: 'erts/emulator/asmjit' },
  { name: 'ryu', licenseDeclared: 'Apache-2.0 OR BSL-1.0', path: 'erts/emulator/ryu' },
  { name: 'openssl-md5', licenseDeclared: 'Apache-2.0', path: 'erts/emulator/openssl' },
  { name: 'fp16', licenseDeclared: 'MIT', path: 'erts/emulator/beam/erl_bits_f16.h' },
  { name: 'jquery', licenseDeclared: 'MIT', path: 'lib/common_test/priv/jquery-latest.js' },
  { name: 'tablesorter', licenseDeclared: 'MIT', path: 'lib/common_test/priv/jquery.tablesorter.min.js' },
];

function entriesOf(root: string, paths: string[]): Entry[] {
  const declared = paths
    .filter((path) => basename(path) === 'vendor.info')
    .flatMap((path): Entry[] => parse(readFileSync(join(root, path), 'utf8')) ?? [])
    .filter((entry) => entry?.name && entry.licenseDeclared && entry.path);
  const isDeclared = ({ path }: Entry): boolean => declared.some((entry) => String(entry.path).includes(String(path)));
  return [
    ...declared,
    ...undeclared.filter((entry) => !isDeclared(entry) && existsSync(join(root, String(entry.path)))),
  ];
}

/** Nothing for what no release holds: build scripts, tests, and a part of the emulator of which nothing was compiled. */
function placeOf(path: string, paths: string[]): Pick<Vendored, 'application' | 'file'> | undefined {
  const [, part] = /^erts\/emulator\/([^/]+)/.exec(path) ?? [];
  if (part !== undefined) {
    const isObject = (each: string): boolean =>
      each.startsWith('erts/emulator/') && each.endsWith('.o') && each.includes(`/${part}/`);
    return part === 'beam' || paths.some(isObject) ? {} : undefined;
  }
  const [, application, rest = ''] = /^lib\/([^/]+)\/(.*)/.exec(path) ?? [];
  if (application === undefined || /^(test|test_server|doc)(\/|$)/.test(rest)) return undefined;
  return { application, file: rest.startsWith('priv/') ? rest : undefined };
}

/** The vendored code that a built tree's release may hold. `paths` are the tree's files, objects included. */
export function readVendored(root: string, paths: string[]): Vendored[] {
  return entriesOf(root, paths).flatMap(({ name, versionInfo, licenseDeclared, copyrightText, purl, path }) => {
    const own = [path].flat().map((each) => posix.normalize(each));
    const place = placeOf(own[0] ?? '', paths);
    const isText = (each: string): boolean =>
      /^(licen[cs]e|copying)/i.test(basename(each)) && (own.includes(each) || own.includes(dirname(each)));
    const texts = paths.filter(isText).map((each) => readFileSync(join(root, each), 'utf8'));
    const version = versionInfo?.replace(/^v(?=\d)/, '');
    return place ? [{ name, version, license: licenseDeclared, copyright: copyrightText, purl, ...place, texts }] : [];
  });
}
