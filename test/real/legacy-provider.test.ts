import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findTarget } from '../../src/target/find.js';
import { makeSysroot } from '../../src/toolchain/sysroot/make.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const program = `
#include <stdio.h>
#include <openssl/evp.h>
#include <openssl/provider.h>

int main(void) {
  unsigned char zeros[16] = {0}, out[32];
  int length;
  size_t size;
  EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
  if (!OSSL_PROVIDER_load(NULL, "default") || !OSSL_PROVIDER_load(NULL, "legacy")) return 1;
  if (!EVP_EncryptInit(context, EVP_bf_cbc(), zeros, zeros) || !EVP_EncryptUpdate(context, out, &length, zeros, 8)) return 2;
  if (!EVP_Q_digest(NULL, "MD4", NULL, "abc", 3, out + 8, &size)) return 3;
  for (int at = 0; at < 24; at++) printf("%02x", out[at]);
}`;

test("a sysroot from Debian's packages has the legacy algorithms with no module to load", async () => {
  const { folder, components } = await makeSysroot(findTarget('x86_64'), {}, quietContext());
  assert.is(components[0].from, 'package');
  const cwd = scratch({ 'a.c': program });
  await execa('gcc', [`-I${folder}/usr/include`, 'a.c', join(folder, 'usr/lib/libcrypto.a')], { cwd });
  const { stdout } = await execa('./a.out', { cwd, env: { OPENSSL_MODULES: cwd } });
  assert.is(stdout, '4ef997456198dd78a448017aaf21d8525fc10ae87aa6729d');
});

test.run();
