import { basename, join } from 'node:path';
import type { Command } from '../../../system/exec/command.js';
import type { Step } from '../../../system/steps/step.js';
import { type Board, definesOf } from '../config/board.js';
import { workFolderName } from '../project/layout.js';
import { entrySymbol, type Inputs } from './inputs.js';
import { type Recipe, userLibrary } from './recipes.js';
import { stage, staged } from './stage.js';
import { gnu, grouped, toolchainOf } from './toolchain.js';

export interface ImagePlan {
  steps: Step[];
  /** The cross tools and SDK tools that the steps start. */
  programs: string[];
  /** The ELF files to check: the image, or a library's members. */
  linked: string[];
  /** What the user gets, in the work folder. The file that goes to the board is first. */
  products: string[];
}

function workFolder(board: Board, recipe: Recipe): string {
  return join(board.folder, workFolderName, `${recipe.role}-${recipe.name}`);
}

/** The script is fixed and the names are its arguments, so a dry run can print the redirection as it will run. */
function redirect(sign: '<' | '>', path: string, { file, args, env }: Command): Command {
  return { file: 'sh', args: ['-c', `exec "$@" ${sign}"$0"`, path, file, ...args], env };
}

type Linked = Pick<ImagePlan, 'linked' | 'products'> & { commands: Command[] };

function link(board: Board, recipe: Recipe, objects: string[], libraries: string[]): Linked {
  const tools = toolchainOf(board);
  const work = workFolder(board, recipe);
  const out = (suffix: string): string => join(work, recipe.name + suffix);
  const sdkTool = (name: string, ...args: string[]): Command => ({ file: join(board.SDK_BIN, name), args });
  if (recipe.kind === 'library') {
    return { commands: [tools.archive(out('.a'), objects)], linked: objects, products: [out('.a')] };
  }
  const [script, lmconf, elf, map] = [join(work, 'script.lcf'), join(work, staged.lmconf), out('.elf'), out('.map')];
  const defines = definesOf(board).map((define) => `-D${define}`);
  const makeScript = tools.preprocess(join(work, staged.script), script, defines);
  if (recipe.kind === 'raw') {
    const linking = redirect('>', map, tools.link(elf, script, [board.CRT0, ...objects], libraries));
    return {
      commands: [makeScript, linking, tools.toRaw(elf, out('.bin'))],
      linked: [elf],
      products: [out('.bin'), elf, map],
    };
  }
  const entry = entrySymbol(board);
  if (board.OSE === 'delta') {
    const linking = redirect('>', map, tools.link(elf, script, objects, libraries, entry));
    return {
      commands: [makeScript, linking, sdkTool('insert_conf', '-i', lmconf, elf)],
      linked: [elf],
      products: [elf, map],
    };
  }
  const [partial, module] = [out('_unconfigured_ro'), out('_unconfigured')];
  const listing = ['--cref', '--discard-none', '-M'];
  const finalFlags = ['-T', script, '-n', '--emit-relocs', '-e', entry];
  const commands = [
    makeScript,
    redirect('>', out('_1.map'), gnu(board, 'ld', '-o', partial, '-r', ...objects, ...grouped(libraries), ...listing)),
    redirect('>', out('_2.map'), gnu(board, 'ld', '-o', module, partial, ...finalFlags, ...listing)),
    redirect('<', lmconf, sdkTool('lm_set_conf', module)),
    sdkTool('lm_post_link', module),
    sdkTool('lm_elf_size', module),
    { file: 'mv', args: [module, out('')] },
  ];
  return { commands, linked: [out('')], products: [out(''), out('_1.map'), out('_2.map')] };
}

/** The steps that make one image in its work folder. `runtime` is the compiler's own library, if it has one. */
export function planImage(board: Board, recipe: Recipe, inputs: Inputs, runtime: string[], jobs: number): ImagePlan {
  const { name, debug } = recipe;
  const work = workFolder(board, recipe);
  const flags = [
    ...definesOf(board).map((define) => `-D${define}`),
    ...[work, ...inputs.includePath].map((path) => `-I${path}`),
  ];
  const sources = [...inputs.sources, ...(recipe.registers ? [join(work, staged.registration)] : [])];
  // Numbered, since two folders may hold one name. Diab's linker also needs the .o that beam and epmd lack.
  const objects = [...sources, ...inputs.objects].map((path, index) =>
    path.endsWith('.a') ? path : join(work, `${index}-${basename(path).replace(/\.[csSo]$/, '')}.o`),
  );
  const making = [...sources, ...inputs.objects].flatMap((source, index): Command[] => {
    const object = objects[index] ?? source;
    const mode = debug && inputs.erlangSources.includes(source) ? ['-DDEBUG'] : [];
    const job = { source, object, debug, flags: [...mode, ...flags] };
    if (index < sources.length) return [toolchainOf(board).compile(job)];
    return object === source ? [] : [{ file: 'cp', args: [source, object] }];
  });
  const own = recipe.usesUserLibrary ? [join(workFolder(board, userLibrary), `${userLibrary.name}.a`)] : [];
  const { commands, linked, products } = link(board, recipe, objects, [...own, ...inputs.libraries, ...runtime]);

  const laneCount = Math.min(jobs, making.length);
  const lanes = Array.from(
    { length: laneCount },
    (_none, lane): Step => ({
      id: `${name}-compile-${lane + 1}`,
      title: `Compile ${name}${laneCount > 1 ? ` (${lane + 1} of ${laneCount})` : ''}`,
      needs: [`${name}-prepare`],
      work: making.filter((_command, index) => index % laneCount === lane),
    }),
  );
  const steps: Step[] = [
    { id: `${name}-prepare`, title: `Prepare ${name}`, work: [stage(board, recipe, inputs, work)] },
    ...lanes,
    {
      id: `${name}-link`,
      title: `Link ${name}`,
      needs: [`${name}-prepare`, ...lanes.map(({ id }) => id)],
      work: commands,
    },
  ];
  const programs = [...making, ...commands].map(({ file, args }) => (file === 'sh' ? (args[3] ?? file) : file));
  return { steps, programs: [...new Set(programs)], linked, products };
}
