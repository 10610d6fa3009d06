import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { fetchDebianSource } from '../../system/debian/source.js';
import type { Command } from '../../system/exec/command.js';
import { requireTools } from '../../system/exec/tools.js';
import { holdsText } from '../../system/files/search.js';
import type { Context } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import type { Target } from '../../target/table.js';
import { recipeEnvironment, toolchain } from '../roots/environment.js';
import { type SysrootComponent, upstreamVersion } from '../roots/manifest.js';
import { embed } from './embed.js';
import { sourceBuildTools } from './from-source.js';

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
export async function sourceOfPackage({ version }: SysrootComponent, context: Context): Promise<string | undefined> {
  for (const refresh of context.network.offline ? [false] : [false, true]) {
    const source = await fetchDebianSource('openssl', { refresh }, context);
    if (upstreamVersion(source.version) === version) return source.folder;
  }
  return undefined;
}

export function legacyRecipe(
  target: Target,
  source: string,
  cwd: string,
  configuration: string,
  algorithms: string[],
  jobs: number,
): Command[] {
  const env = recipeEnvironment(target, []);
  const command = (file: string, ...args: string[]): Command => ({ file, args, cwd, env });
  return [
    { file: 'cp', args: ['-pR', source, cwd] },
    // The ciphers themselves are in the package's archive, with whatever assembly code that has.
    command('perl', './Configure', target.openssl, 'no-shared', 'no-module', 'no-tests', 'no-asm', ...algorithms),
    command('make', `-j${jobs}`, 'build_generated'),
    command('cp', configuration, 'include/openssl/'),
    command('make', `-j${jobs}`, 'providers/liblegacy.a', ...objects),
    command(toolchain(target).AR, 'rD', 'providers/liblegacy.a', ...objects),
  ];
}

/** Compiles the legacy provider into a sysroot's packaged libcrypto.a. That takes seconds, where all of OpenSSL takes minutes. */
export async function addLegacyProvider(
  sysroot: string,
  source: string,
  target: Target,
  work: string,
  context: Context,
): Promise<void> {
  await requireTools(sourceBuildTools(target), context);
  const cwd = join(work, 'legacy');
  const configuration = join(sysroot, 'usr/include/openssl/configuration.h');
  const settings = readFileSync(configuration, 'utf8');
  const algorithms = optional.map((name) =>
    new RegExp(`define OPENSSL_NO_${name}$`, 'im').test(settings) ? `no-${name}` : `enable-${name}`,
  );
  const commands = legacyRecipe(target, source, cwd, configuration, algorithms, context.jobs);
  const step = { id: 'legacy', title: `Building OpenSSL's legacy provider for ${target.name}`, work: commands };
  await runSteps([step], join(work, 'logs'), context, explainFailure);
  await embed(sysroot, join(cwd, 'providers/liblegacy.a'), target, context);
}
