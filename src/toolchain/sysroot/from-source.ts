import { basename, join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { type DebianSource, fetchDebianSources, sourceTools } from '../../system/debian/source.js';
import type { Environment } from '../../system/exec/command.js';
import { requireTools, type Tool } from '../../system/exec/tools.js';
import { digestOf } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import type { Step } from '../../system/steps/step.js';
import { hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { digestOfCompileCommand } from '../identity/digests.js';
import { toolchainKey, toolchainOnPath } from '../made/make.js';
import { recipeEnvironment, toolchain } from '../roots/environment.js';
import { builtComponent, type SysrootComponent } from '../roots/manifest.js';
import { stagingRoot } from './from-packages.js';
import type { Library } from './libraries.js';

export function sourceBuildTools(target: Target): Tool[] {
  return [
    ...target.tools,
    ...sourceTools,
    { name: 'make', packages: ['make'] },
    { name: 'perl', packages: ['perl'] },
    // ncurses generates some of its tables with programs of its own.
    { name: 'gcc', packages: ['gcc', 'libc6-dev'] },
  ];
}

/** What identifies the compiler of a target's libraries. */
export async function compilerKey(target: Target, context: Context): Promise<unknown> {
  if (hasMadeToolchain(target)) return toolchainKey(target, context);
  return digestOfCompileCommand([toolchain(target).CC], recipeEnvironment(target, []), context);
}

// It has no time_t, and before 1.3 does not compile with the flags that widen it.
const timeless: string[] = ['zlib'];

function buildStep(
  library: Library,
  source: string,
  target: Target,
  flags: string[],
  work: string,
  jobs: number,
  path: Environment,
): Step {
  const cwd = join(work, library.name);
  const commands = library.recipe?.(target, stagingRoot(work, library), jobs) ?? [];
  return {
    id: library.name,
    title: `Building ${library.name} for ${target.name}`,
    needs: [],
    work: [
      // Built in a copy: from outside its source, OpenSSL would embed the way there.
      { file: 'cp', args: ['-pR', source, cwd] },
      ...commands.map((command) => ({
        ...command,
        cwd,
        env: { ...recipeEnvironment(target, timeless.includes(library.name) ? [] : flags), ...path },
      })),
    ],
  };
}

/** Builds the libraries side by side from Debian's source packages, each into its staging root. */
export async function buildFromSource(
  libraries: Library[],
  target: Target,
  work: string,
  { refresh, flags }: { refresh?: boolean; flags: string[] },
  context: Context,
): Promise<SysrootComponent[]> {
  if (!context.dryRun) await requireTools(sourceBuildTools(target), context);
  const names = libraries.map(({ name }) => name);
  const sources = await fetchDebianSources(names, { refresh }, context);
  const parts = libraries.map((library, index) => ({ library, source: sources[index] as DebianSource }));
  const path = await toolchainOnPath(target, context);
  const steps = parts.map(({ library, source }) =>
    buildStep(library, source.folder, target, flags, work, context.jobs, path),
  );
  const build = async (): Promise<void> => void (await runSteps(steps, join(work, 'logs'), context, explainFailure));
  if (context.network.remote) {
    const recipes = libraries.map((library) => library.recipe?.(target, '', 1));
    const compiler = await compilerKey(target, context);
    const inputs = [
      sources.map(({ sha256 }) => sha256),
      recipes,
      recipeEnvironment(target, flags),
      compiler,
      ...(target.glibc ? [target.glibc] : []),
    ];
    const roots = libraries.map((library) => basename(stagingRoot(work, library)));
    const { shareFolders } = await import('../../system/remote/folders.js');
    await shareFolders(
      `libraries-${digestOf(JSON.stringify(inputs))}`,
      `the libraries for ${target.name}`,
      work,
      roots,
      context,
      build,
    );
  } else await build();
  return parts.map(({ library: { name, license }, source }) => builtComponent(name, license, name, source));
}
