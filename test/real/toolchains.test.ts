import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ownCache } from '../../src/commands/resolve/context.js';
import { findTarget } from '../../src/index.js';
import { readElf } from '../../src/readers/elf/read.js';
import { findProgram } from '../../src/system/exec/tools.js';
import { walk } from '../../src/system/files/walk.js';
import { condaPackages } from '../../src/toolchain/made/conda.js';
import { toolchainPath } from '../../src/toolchain/made/place.js';
import { cli, scratch } from '../support/cli.js';

// Exceptions, threads, 64-bit atomics and arithmetic that a 32-bit CPU leaves to the compiler's runtime.
const program = `
#include <atomic>
#include <cmath>
#include <cstring>
#include <iostream>
#include <stdexcept>
#include <thread>
int main(int count, char **) {
  std::atomic<long long> big{1LL << 40};
  std::thread([&] { big += 2; }).join();
  try { throw std::runtime_error(strdup(count ? "thrown" : "")); } catch (const std::exception &error) { std::cout << error.what(); }
  std::cout << ' ' << big / (count + 2) << ' ' << std::fma(0.5, count, 1.0 * count);
}`;
const printed = 'thrown 366503875926 1.5';

/** Makes the toolchain, and compiles the program with it. */
async function compiled(...flags) {
  const env = { OTP_CROSS_CACHE: process.env.OTP_CROSS_TEST_CACHE };
  const { exitCode, stdout, all } = await cli(['check', '--install-tools', '--json', ...flags], { env });
  assert.is(exitCode, 0, all);
  const cwd = scratch({ 'main.cc': program });
  const { CXX, LDFLAGS = '-s' } = JSON.parse(stdout).variables;
  await execa(CXX, [LDFLAGS, '-O2', '-pthread', 'main.cc', '-o', 'main'], { cwd });
  return join(cwd, 'main');
}

/** Serves the target's packages on loopback, as micromamba has fetched them. */
async function condaMirror(target, glibc) {
  const folder = scratch();
  const specs = condaPackages(findTarget(target), glibc).map(
    ({ name, version, build }) => `${name}=${version}=${build}`,
  );
  const flags = ['--yes', '--download-only', '--no-deps', '--prefix', join(folder, 'env'), '--channel', 'conda-forge'];
  await execa('micromamba', ['create', ...flags, ...specs], { env: { CONDA_PKGS_DIRS: folder } });
  const files = walk(folder).map(({ path }) => join(folder, path));
  const server = createServer(({ url }, response) =>
    response.end(readFileSync(files.find((file) => file.endsWith(`/${basename(url)}`)))),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  process.env.OTP_CROSS_CONDA_URL = `http://127.0.0.1:${server.address().port}`;
}

(findProgram('micromamba') ? test : test.skip)(
  '--glibc 2.17 gives a C++ program that needs only that glibc',
  async () => {
    const target = process.arch === 'x64' ? 'x86_64' : 'aarch64';
    await condaMirror(target, '2.17');
    const main = await compiled(`--target=${target}`, '--glibc=2.17');
    const { needed, versionsNeeded } = readElf(main);
    assert.equal(
      needed.filter((name) => !/^(lib(c|m|pthread)\.so|ld-linux)/.test(name)),
      [],
    );
    assert.equal(
      Object.values(versionsNeeded)
        .flat()
        .filter((version) => !/^GLIBC_2\.(\d|1[0-7])\b/.test(version)),
      [],
    );
    assert.is((await execa(main)).stdout, printed);
  },
);

// It compiles musl and libc++, for which CI has no time.
(process.env.OTP_CROSS_TEST_MUSL ? test : test.skip)(
  '--static gives a C++ program for soft-float MIPS with no loader',
  async () => {
    const main = await compiled('--target=mipsel-musl', '--static');
    assert.is(readElf(main).interpreter, undefined);
    assert.match((await execa('readelf', ['-A', main])).stdout, 'Soft float');
    assert.is((await execa('qemu-mipsel', [main])).stdout, printed);
  },
);

(process.env.OTP_CROSS_TEST_MUSL ? test : test.skip)(
  "the MIPS sysroot's libcrypto gives the right SHA-256",
  async () => {
    const env = { OTP_CROSS_CACHE: process.env.OTP_CROSS_TEST_CACHE };
    const { CC } = JSON.parse((await cli(['check', '--target=mipsel-musl', '--json'], { env })).stdout).variables;
    const { stdout: root } = await cli(['sysroot', '--target=mipsel-musl'], { env });
    const cwd = scratch({
      'main.c': '#include <openssl/sha.h>\nint main(void) { return SHA256((const unsigned char *)"abc", 3, 0)[0]; }',
    });
    await execa(CC, ['-static', `-I${root}/usr/include`, 'main.c', `${root}/usr/lib/libcrypto.a`, '-o', 'main'], {
      cwd,
    });
    assert.is((await execa('qemu-mipsel', ['main'], { cwd, reject: false })).exitCode, 0xba);
  },
);

(process.env.OTP_CROSS_TEST_MUSL ? test : test.skip)("PowerPC's shared musl can call its own malloc", async () => {
  const main = await compiled('--target=ppc-musl');
  const root = toolchainPath(findTarget('ppc-musl'), { ...ownCache(), root: process.env.OTP_CROSS_TEST_CACHE });
  assert.is((await execa('qemu-ppc', ['-L', root, main])).stdout, printed);
});

for (const name of ['ppc-e500v2', 'armv6-musl']) {
  (process.env.OTP_CROSS_TEST_MUSL ? test : test.skip)(`a C++ program for ${name} runs on that CPU`, async () => {
    const { qemu, oldestCpu } = findTarget(name);
    assert.is((await execa(qemu, ['-cpu', oldestCpu, await compiled(`--target=${name}`, '--static')])).stdout, printed);
  });
}

test.run();
