import { join, resolve } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { run } from '../../system/exec/process.js';
import type { Context } from '../../system/report/context.js';
import { warn } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import { perform } from '../../system/tasks/execute.js';
import { checkBoard } from './check/board.js';
import { checkFiles } from './check/project.js';
import { type Board, readBoard } from './config/board.js';
import { refreshRegistration } from './generate/registration.js';
import { findInputs, isFile } from './image/inputs.js';
import { planImage } from './image/plan.js';
import { type OseImage, publishImage } from './image/publish.js';
import { type Product, recipesFor } from './image/recipes.js';
import { requireInputs } from './image/requirements.js';
import { gnu } from './image/toolchain.js';
import { refuseErrors } from './project/finding.js';
import { workFolderName } from './project/layout.js';

export interface ImageChoice {
  /** The manual's `erldbg`, in place of `erlopt`. */
  debug?: boolean;
  /** Load modules to make: `erts`, `epmd`, or a driver's or port program's name. All by default. */
  modules?: string[];
  /** Where the images go, in place of the project's `obj` folders. */
  out?: string;
  /** `false` skips the check of the `.con` and lmconf files. */
  check?: boolean;
}

/** libgcc for the board's flags. The linker is bare ld, which does not know where that is. */
async function compilerRuntime(board: Board): Promise<string[]> {
  if (board.TOOLS !== 'gnu') return [];
  const { file, args } = gnu(board, 'gcc', ...board.GNU_CFLAGS, '-print-libgcc-file-name');
  return [(await run(file, args)).trim()].filter(isFile);
}

/** Makes and checks a project's images. Nothing is written unless all that they need is there. A dry run gives none. */
export async function buildImages(
  project: string,
  product: Product,
  choice: ImageChoice,
  context: Context,
): Promise<OseImage[]> {
  const board = readBoard(project);
  const recipes = recipesFor(board, product, choice.debug ?? false, choice.modules ?? []);
  const images = recipes.map((recipe) => ({ recipe, inputs: findInputs(board, recipe) }));
  const configuration = images.flatMap(({ recipe, inputs }) => [
    ...inputs.cons.values(),
    ...(recipe.lmconf ? [join(board.folder, recipe.lmconf)].filter(isFile) : []),
  ]);
  const findings = [
    ...checkBoard(board),
    ...checkFiles(choice.check === false ? [] : [...new Set(configuration)], board),
  ];
  refuseErrors(findings, `${project} has errors`);
  const programs = images.flatMap(({ recipe, inputs }) => planImage(board, recipe, inputs, [], 1).programs);
  await requireInputs(
    board,
    images.map(({ inputs }) => inputs),
    [...new Set(programs)],
    context,
  );
  for (const finding of findings) warn(context, finding);

  const runtime = await compilerRuntime(board);
  const work = join(board.folder, workFolderName);
  const made: OseImage[] = [];
  const build = async (): Promise<void> => {
    if (recipes.some(({ registers }) => registers)) await refreshRegistration(board, context);
    for (const { recipe, inputs } of images) {
      const plan = planImage(board, recipe, inputs, runtime, context.jobs);
      await runSteps(plan.steps, join(work, 'logs'), context, explainFailure);
      const out = choice.out ? resolve(choice.out) : join(board.folder, recipe.output);
      const publish = async (): Promise<unknown> => made.push(await publishImage(board, recipe, plan, out));
      await perform({ title: `Check ${recipe.name}, and put it in ${out}`, run: publish }, context);
    }
  };
  await perform({ title: `Build ${project}`, kind: 'group', lock: join(work, 'build'), run: build }, context);
  return made;
}
