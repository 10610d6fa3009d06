import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { sameCpu } from '../../readers/elf/read.js';
import { type Code, codeIn } from '../../target/code.js';
import { optionValue } from '../conf/arguments.js';
import { type Finding, flagSource } from '../conf/finding.js';
import type { Conf } from '../conf/types.js';
import { readSysroot } from '../roots/manifest.js';
import type { Loader } from './nif-loader.js';
import { usualPrefixes } from './openssl.js';
import { libraryFolders } from './sysroot.js';
import type { Trial } from './workbench.js';

/** Some of what crypto's NIF calls, in every release of OpenSSL and LibreSSL. */
const calls: string[] = ['HMAC', 'EVP_CIPHER_CTX_new', 'EVP_sha256', 'RAND_bytes', 'BN_new', 'RSA_new'];
const caller: string = `${calls.map((name) => `void ${name}(void);\n`).join('')}void (*trial_calls[])(void) = { ${calls} };`;

const notPic: RegExp = /-fPIC|shared object|with -shared/;

/** The libcrypto.a that configure would put into the NIF: where it is told to, or finds no shared one beside it. */
function archiveFor(conf: Conf, target: Code): string | undefined {
  const [wanted = 'yes', dynamic] = [optionValue(conf, 'with-ssl'), optionValue(conf, 'enable-dynamic-ssl-lib')];
  const root = conf.variables.erl_xcomp_sysroot ?? (conf.host === undefined ? '/' : undefined);
  if (root === undefined || wanted === 'no' || dynamic === 'yes' || optionValue(conf, 'with-crypto') === 'no') return;
  // We made that one, with -fPIC.
  if (wanted === 'yes' && readSysroot(root) !== undefined) return;
  const more = optionValue(conf, 'with-ssl-lib-subdir');
  const prefixes = wanted === 'yes' ? usualPrefixes.map((prefix) => join(root, prefix)) : [wanted];
  // A libcrypto.so may be a linker script.
  const fits = (path: string): boolean => existsSync(path) && sameCpu(codeIn(path) ?? target, target);
  const first = prefixes
    .flatMap((prefix) => [...(more ? [join(prefix, more)] : []), ...libraryFolders(prefix)])
    .flatMap((folder) => [...(dynamic === 'no' ? [] : [join(folder, 'libcrypto.so')]), join(folder, 'libcrypto.a')])
    .find(fits);
  return first?.endsWith('.a') ? first : undefined;
}

/** `linkWith` links a NIF that has more source text, and an archive. */
export async function checkStaticLibcrypto(
  conf: Conf,
  target: Code,
  linkWith: (text: string, archive: string) => Promise<Trial>,
  loader: Loader | undefined,
): Promise<Finding[]> {
  const archive = archiveFor(conf, target);
  if (archive === undefined) return [];
  const wanted = optionValue(conf, 'with-ssl');
  const variable = wanted === undefined || wanted === 'yes' ? 'erl_xcomp_sysroot' : flagSource(conf, '--with-ssl');
  const trial = await linkWith(caller, archive);
  if (!trial.ok) {
    const asked = wanted !== undefined || optionValue(conf, 'enable-dynamic-ssl-lib') !== undefined;
    const [fault, remedy] = notPic.test(trial.complaint)
      ? ['was built without -fPIC, so it cannot go', 'rebuild OpenSSL with -fPIC']
      : ['cannot be linked', "rebuild OpenSSL with the conf's compiler and flags"];
    const message = `${archive} ${fault} into crypto's NIF${asked ? '' : ', and configure would skip crypto'}`;
    const hint = `${remedy}, or use a libcrypto.so`;
    const severity = asked ? 'error' : 'warning';
    return [{ severity, code: 'unlinkable-libcrypto', variable, message: message + trial.complaint, hint }];
  }
  const refusal = await loader?.refusal(trial.output);
  if (refusal === undefined) return [];
  // The emulator may bring a library that our program lacks, so this is no certainty.
  const message = `a NIF with ${archive} in it does not load: ${refusal}`;
  const hint = 'rebuild OpenSSL without what needs that symbol (no-zlib, no-zstd), or use a libcrypto.so';
  return [{ severity: 'warning', code: 'nif-not-loadable', variable, message, hint }];
}
