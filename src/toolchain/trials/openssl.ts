import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { Tree } from '../../otp/tree.js';
import { sameCpu } from '../../readers/elf/read.js';
import { type Code, codeIn, describeCode } from '../../target/code.js';
import { optionValue } from '../conf/arguments.js';
import { type Finding, flagSource } from '../conf/finding.js';
import type { Conf } from '../conf/types.js';
import { versionClash } from './openssl-version.js';
import { isOwnRoot, libraryFolders } from './sysroot.js';

/** Where crypto's configure looks, below the sysroot. */
export const usualPrefixes: string[] = [
  ...['/usr/local', '/usr/sfw', '/usr', '/opt/local', '/usr/pkg', '/'],
  ...['/usr/local/opt', '/opt/homebrew/opt'].map((folder) => `${folder}/openssl`),
  ...['/usr/local', '/usr/lib', '/usr'].flatMap((folder) => [`${folder}/openssl`, `${folder}/ssl`]),
];

const header: string = 'include/openssl/opensslv.h';

interface Place {
  libraries: string;
  headers: string;
}

type Lack = Pick<Finding, 'code' | 'message'>;

/** What keeps configure from finding a usable libcrypto in any of the places. */
function findLack(conf: Conf, places: Place[], target: Code): Lack | undefined {
  const more = optionValue(conf, 'with-ssl-lib-subdir');
  const found = places.flatMap(({ libraries, headers }) =>
    [...(more ? [join(libraries, more)] : []), ...libraryFolders(libraries)]
      .flatMap((folder) => ['libcrypto.so', 'libcrypto.a'].map((name) => join(folder, name)))
      .filter((path) => existsSync(path))
      .map((path) => ({ path, headers, code: codeIn(path) })),
  );
  const [first] = found;
  if (first === undefined)
    return { code: 'no-libcrypto', message: 'has no libcrypto.so or libcrypto.a in a lib folder' };
  const own = found.filter(({ code }) => code === undefined || sameCpu(code, target));
  if (own.length === 0) {
    const cpus = `${first.path} is for ${describeCode(first.code as Code)}, and the target is ${describeCode(target)}`;
    return { code: 'foreign-library', message: `holds another CPU's libcrypto: ${cpus}` };
  }
  const dynamic = optionValue(conf, 'enable-dynamic-ssl-lib');
  const [suffix, flag] = dynamic === 'no' ? ['.a', 'disable'] : ['.so', 'enable'];
  const usable = own.filter(({ path }) => dynamic === undefined || path.endsWith(suffix));
  if (usable.length === 0) {
    return { code: 'wrong-libcrypto', message: `has no libcrypto${suffix}, which --${flag}-dynamic-ssl-lib needs` };
  }
  if (usable.some(({ headers }) => existsSync(join(headers, header)))) return undefined;
  return { code: 'no-libcrypto', message: `has libcrypto, but ${join(usable[0]?.headers ?? '', header)} is missing` };
}

function checkGivenFolder(conf: Conf, folder: string, target: Code): Finding[] {
  const variable = flagSource(conf, '--with-ssl');
  const hint = "give the absolute path of the folder that holds include/ and lib/ of the target's OpenSSL";
  const lack = !isAbsolute(folder)
    ? { code: 'relative-path', message: 'is a relative path' }
    : !existsSync(folder)
      ? { code: 'missing-path', message: 'does not exist' }
      : findLack(conf, [{ libraries: folder, headers: optionValue(conf, 'with-ssl-incl') ?? folder }], target);
  return lack ? [{ code: lack.code, variable, message: `--with-ssl=${folder} ${lack.message}`, hint }] : [];
}

function isTurnedOff(conf: Conf): boolean {
  return optionValue(conf, 'with-ssl') === 'no' || optionValue(conf, 'with-crypto') === 'no';
}

/** Where configure looks for OpenSSL's headers, in its order. */
function headerPrefixes(conf: Conf): string[] {
  const given = optionValue(conf, 'with-ssl') ?? 'yes';
  if (given !== 'yes') return [optionValue(conf, 'with-ssl-incl') ?? given];
  const { erl_xcomp_sysroot: root, erl_xcomp_isysroot: headerRoot = root ?? '/' } = conf.variables;
  return conf.host !== undefined && root === undefined ? [] : usualPrefixes.map((prefix) => join(headerRoot, prefix));
}

/** An OpenSSL that is too new for the tree: an error if `--with-ssl` asks for it, and otherwise a warning. */
export function checkOpensslVersion(conf: Conf, tree: Tree): Finding | undefined {
  const headers = headerPrefixes(conf).map((prefix) => join(prefix, header));
  const message = isTurnedOff(conf) ? undefined : versionClash(tree, headers);
  if (message === undefined) return undefined;
  return {
    code: 'openssl-too-new',
    severity: optionValue(conf, 'with-ssl') === undefined ? 'warning' : 'error',
    variable: flagSource(conf, '--with-ssl'),
    message,
    hint: 'give --without-ssl to build without crypto, ssl and ssh, or --with-ssl=FOLDER with an OpenSSL that old',
  };
}

/** An OpenSSL that was asked for and cannot be used. Otherwise, to have none is no mistake: configure skips crypto. */
export function checkOpenssl(conf: Conf, target: Code, tree?: Tree): Finding[] {
  if (isTurnedOff(conf)) return [];
  const tooNew = tree && checkOpensslVersion(conf, tree);
  if (tooNew) return [tooNew];
  const wanted = optionValue(conf, 'with-ssl');
  const { erl_xcomp_sysroot: root = '/', erl_xcomp_isysroot: headerRoot = root } = conf.variables;
  if (conf.host !== undefined && conf.variables.erl_xcomp_sysroot === undefined) {
    const message = 'erl_xcomp_sysroot is not set, so configure would skip crypto, ssl and ssh in spite of --with-ssl';
    const hint = "set erl_xcomp_sysroot to the target's root folder";
    return wanted ? [{ code: 'no-sysroot', variable: flagSource(conf, '--with-ssl'), message, hint }] : [];
  }
  if (wanted && wanted !== 'yes') return checkGivenFolder(conf, wanted, target);

  const places = usualPrefixes.map((prefix) => ({ libraries: join(root, prefix), headers: join(headerRoot, prefix) }));
  const lack = findLack(conf, places, target);
  // With multiarch, it is no mistake that the build machine's own libcrypto is there.
  const mistaken = lack?.code === 'wrong-libcrypto' || (lack?.code === 'foreign-library' && !isOwnRoot(root));
  if (lack === undefined || !(wanted || mistaken)) return [];
  const [where, remedy] =
    conf.host === undefined
      ? ['this machine', 'install libssl-dev']
      : [`erl_xcomp_sysroot=${root}`, "add the target's OpenSSL to it, make a sysroot with otp-cross sysroot"];
  const hint = `${remedy}, or configure with --without-ssl`;
  return [{ code: lack.code, variable: 'erl_xcomp_sysroot', message: `${where} ${lack.message}`, hint }];
}
