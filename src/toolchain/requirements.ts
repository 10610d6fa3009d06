import { type Lists, reachArchive } from '../system/debian/apt.js';
import { ownSuite } from '../system/debian/repositories.js';
import { hasCachedSource, sourceTools } from '../system/debian/source.js';
import type { Tool } from '../system/exec/tools.js';
import type { Cache, Context } from '../system/report/context.js';
import { glibcSource, hasMadeToolchain } from '../target/portability.js';
import type { Target } from '../target/table.js';
import { condaTools, reachConda } from './made/conda.js';
import { muslTools } from './made/musl.js';
import { cachedToolchain } from './made/place.js';
import { librariesFor } from './sysroot/libraries.js';
import { cachedSysroot } from './sysroot/make.js';

/** A place that something is fetched from. */
export interface Supplier {
  /** Such as "apt's bookworm". */
  name: string;
  /** Fails as a fetch would, but transfers little. */
  reach: (context: Context) => Promise<unknown>;
}

export interface Requirements {
  tools: Tool[];
  suppliers: Supplier[];
}

/** What every build of OTP runs. */
export const nativeTools: Tool[] = [
  { name: 'make', packages: ['make'] },
  { name: 'perl', packages: ['perl'] },
  { name: 'gcc', packages: ['gcc', 'libc6-dev'] },
];

export function joined(parts: Partial<Requirements>[]): Requirements {
  const suppliers = new Map(parts.flatMap((part) => part.suppliers ?? []).map((each) => [each.name, each]));
  return { tools: parts.flatMap((part) => part.tools ?? []), suppliers: [...suppliers.values()] };
}

export function aptSupplier({ suite = ownSuite(), asReleased }: Lists = {}): Supplier {
  return { name: `apt's ${suite}`, reach: (context) => reachArchive({ suite, asReleased }, context) };
}

/** What making the target's toolchain takes, besides clang. */
function toolchainNeeds(target: Target): Partial<Requirements> {
  if (target.glibc === undefined) return { tools: [...sourceTools, ...muslTools], suppliers: [aptSupplier()] };
  const source = glibcSource(target.glibc, target);
  if ('suite' in source) return { suppliers: [aptSupplier({ suite: source.suite, asReleased: true })] };
  const reach = (context: Context): Promise<void> => reachConda(target, source.conda, context);
  return { tools: condaTools, suppliers: [{ name: 'conda-forge', reach }] };
}

/** The target's compilers, and what it takes to make them if the cache lacks them. */
export function toolchainRequirements(target: Target, cache: Cache): Requirements {
  const unmade = hasMadeToolchain(target) && cachedToolchain(target, cache) === undefined;
  return joined([{ tools: target.tools }, unmade ? toolchainNeeds(target) : {}]);
}

/** What it takes to make the target's sysroot, if the cache lacks it. */
export function sysrootRequirements(target: Target, cache: Cache): Partial<Requirements> {
  if (cachedSysroot(target, cache) !== undefined) return {};
  const fetches = target.packaged || !librariesFor(target).every(({ name }) => hasCachedSource(name, cache));
  return { tools: sourceTools, suppliers: fetches ? [aptSupplier()] : [] };
}
