import type { BuildRecord } from '../../build/release/record.js';
import type { Release } from '../../release/layout/read.js';
import { findProgram, requireTools, type Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { isNative } from '../../target/runner.js';
import { compilerOf, findTool } from '../../toolchain/conf/compiler.js';
import type { StagePlatform } from './platform.js';

function besideCompiler({ conf }: BuildRecord): string | undefined {
  return [conf.variables.STRIP ?? '', ...compilerOf(conf).cc, `${conf.host}-gcc`]
    .map((word) => word.replace(/(^|[-/])(strip|gcc|cc|clang)(-\d+)?$/, '$1objcopy'))
    .flatMap((name) => (name.endsWith('objcopy') && findTool(conf, name)) || [])[0];
}

function debianObjcopy({ target, elf }: Release, { binutils }: StagePlatform): Tool | undefined {
  if (elf && isNative(elf)) return { name: 'objcopy', packages: ['binutils'] };
  if (target === undefined) return undefined;
  if (target.libc === 'musl') return { name: 'llvm-objcopy', packages: ['llvm'] };

  return { name: `${target.triplet}-objcopy`, packages: [binutils(target)] };
}

/** The target's objcopy: that of the toolchain that built the release, or else Debian's, or else LLVM's. */
export async function findObjcopy(
  release: Release,
  record: BuildRecord | undefined,
  platform: StagePlatform,
  context: Context,
): Promise<string> {
  const own = record && besideCompiler(record);
  if (own) return own;
  const tool = debianObjcopy(release, platform);
  if (tool) await requireTools([tool], context);
  const found = findProgram(tool?.name ?? 'llvm-objcopy');
  if (found) return found;
  throw new InputError("found no objcopy for this release's CPU to strip it with", {
    hint: 'install llvm, whose llvm-objcopy knows every CPU, or add --no-strip',
  });
}
