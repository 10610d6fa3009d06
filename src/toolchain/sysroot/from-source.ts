import { sourceTools } from '../../system/debian/source.js';
import type { Environment } from '../../system/exec/command.js';
import type { Context } from '../../system/report/context.js';
import { hasMadeToolchain, portabilitySuffix } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { compileCommandInputs } from '../identity/inputs.js';
import type { Recipe } from '../library/build.js';
import { makeToolchain } from '../made/make.js';
import { toolchainPath } from '../made/place.js';
import { clangInputs } from '../made/scripts.js';
import { recipeEnvironment, toolchain } from '../roots/environment.js';
import type { Library } from './libraries.js';

/** The part of a recipe that is the same for all that a built-in target's compiler builds. */
export type TargetRecipe = Omit<Recipe, 'name' | 'work'>;

/** It makes the target's toolchain first, where otp-cross does that. */
export async function targetRecipe(target: Target, context: Context): Promise<TargetRecipe> {
  const plain = recipeEnvironment(target, []);
  const tools = [
    ...target.tools,
    ...sourceTools,
    { name: 'perl', packages: ['perl'] },
    // ncurses generates some of its tables with programs of its own.
    { name: 'gcc', packages: ['gcc', 'libc6-dev'] },
  ];
  const common = { machine: target.name + portabilitySuffix(target), tools, shared: true };
  if (!hasMadeToolchain(target)) {
    return {
      ...common,
      inputs: await compileCommandInputs('the compiler', [toolchain(target).CC], plain),
      env: () => plain,
    };
  }
  const made = await makeToolchain(target, context);
  const env = { ...plain, PATH: `${toolchainPath(target, context.cache)}/bin:${process.env.PATH}` };
  return { ...common, inputs: { ...clangInputs(target), 'the C library': { value: made?.digest } }, env: () => env };
}

// It has no time_t, and before 1.3 does not compile with the flags that widen it.
const timeless: string[] = ['zlib'];

export function libraryRecipe({ name, recipe }: Library, target: Target, flags: string[], base: TargetRecipe): Recipe {
  // With these the linker can drop what is not used. They are added here, where they do not change the sysroot's place.
  const sections = target.libc === 'msvcrt' ? [] : ['-ffunction-sections', '-fdata-sections'];
  const { CFLAGS } = recipeEnvironment(target, [...sections, ...(timeless.includes(name) ? [] : flags)]);
  return {
    ...base,
    name,
    env: (places): Environment => ({ ...base.env(places), CFLAGS }),
    work: ({ destination, jobs }) => recipe?.(target, destination, jobs) ?? [],
  };
}
