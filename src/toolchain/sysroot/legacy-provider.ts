import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type DebianSource, fetchDebianSource } from '../../system/debian/source.js';
import type { Command } from '../../system/exec/command.js';
import { holdsText } from '../../system/files/search.js';
import type { Context } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import type { Target } from '../../target/table.js';
import { libraryTask, type Recipe } from '../library/build.js';
import { toolchain } from '../roots/environment.js';
import { type SysrootComponent, upstreamVersion } from '../roots/manifest.js';
import { embed } from './embed.js';
import type { TargetRecipe } from './from-source.js';

/**
 * Whether a libcrypto.a would look for MD4, DES, RC2, RC4 and Blowfish in the legacy.so of the machine that it runs on,
 * as Debian's does from OpenSSL 3.
 */
export function lacksLegacyProvider(archive: string): boolean {
  return (
    holdsText(archive, ['\0ossl_predefined_providers\0']) && !holdsText(archive, ['\0ossl_legacy_provider_init\0'])
  );
}

/** The provider's algorithms that a package may be configured without. */
const optional: string[] = 'bf cast des idea md2 md4 mdc2 rc2 rc4 rc5 rmd160 seed whirlpool'.split(' ');

// The provider itself, and the table of built-in providers, which takes the place of the package's.
const objects: string[] = ['providers/libcrypto-lib-legacyprov.o', 'crypto/libcrypto-lib-provider_predefined.o'];

/** The source of the packaged OpenSSL, whose internal structures the provider shares. Nothing if the archive has another. */
export async function sourceOfPackage(
  { version }: SysrootComponent,
  context: Context,
): Promise<DebianSource | undefined> {
  for (const lookNow of [false, true]) {
    const source = await fetchDebianSource('openssl', { lookNow }, context);
    if (upstreamVersion(source.version) === version) return source;
  }
  return undefined;
}

const configurationHeader: string = 'include/openssl/configuration.h';
const archive: string = 'usr/lib/liblegacy.a';

/** `configuration` is the text of the package's configuration.h. */
export function legacyRecipe(target: Target, configuration: string, base: TargetRecipe): Recipe {
  const algorithms = optional.map((name) =>
    new RegExp(`define OPENSSL_NO_${name}$`, 'im').test(configuration) ? `no-${name}` : `enable-${name}`,
  );
  const command = (file: string, ...args: string[]): Command => ({ file, args });
  return {
    ...base,
    name: 'openssl-legacy',
    inputs: { ...base.inputs, "the package's configuration": { value: configuration } },
    work: ({ tree, destination, jobs }) => [
      // Over half of Configure's time would go to the list of manual pages.
      command('truncate', '-s0', 'doc/build.info'),
      // The ciphers themselves are in the package's archive, with whatever assembly code that has.
      command('perl', './Configure', target.openssl, 'no-shared', 'no-module', 'no-tests', 'no-asm', ...algorithms),
      command('make', `-j${jobs}`, 'build_generated'),
      {
        describe: `take the package's ${configurationHeader}`,
        perform: async () => writeFileSync(join(tree, configurationHeader), configuration),
      },
      command('make', `-j${jobs}`, 'providers/liblegacy.a', ...objects),
      command(toolchain(target).AR, 'rD', 'providers/liblegacy.a', ...objects),
      command('install', '-D', 'providers/liblegacy.a', join(destination, archive)),
    ],
  };
}

/** Compiles the legacy provider into a sysroot's packaged libcrypto.a. That takes seconds, where all of OpenSSL takes minutes. */
export async function addLegacyProvider(
  sysroot: string,
  source: DebianSource,
  target: Target,
  base: TargetRecipe,
  context: Context,
): Promise<void> {
  const recipe = legacyRecipe(target, readFileSync(join(sysroot, 'usr', configurationHeader), 'utf8'), base);
  await embed(sysroot, join(await execute(libraryTask(recipe, [source]), context), archive), target, context);
}
