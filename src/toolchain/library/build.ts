// The one way in which C libraries and programs are built from Debian's source.

import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { cachePath } from '../../system/cache/location.js';
import { type Command, type Environment, showCommand } from '../../system/exec/command.js';
import { requireTools, type Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import type { Action } from '../../system/steps/step.js';
import type { Inputs } from '../../system/tasks/fingerprint.js';
import { folderTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';

/** An unpacked package, with the digest of its file. */
export interface Source {
  folder: string;
  sha256: string;
}

export interface Places {
  /** A copy of the first source. From outside its source, OpenSSL would embed the way there. */
  tree: string;
  /** The folders of the other sources, which are only read. */
  others: string[];
  /** What is made goes under its `usr`. */
  destination: string;
  jobs: number;
}

export interface Recipe {
  name: string;
  /** What it is built for. */
  machine: string;
  /** The compiler, and all else that `work` does not show. An action shows only its description. */
  inputs: Inputs;
  tools: Tool[];
  env: (places: Places) => Environment;
  /** A command's `cwd` is relative to the tree. */
  work: (places: Places) => (Command | Action)[];
  /** Whether the remote cache may hold the result, which then has no links. */
  shared?: boolean;
}

const anywhere: Places = { tree: 'SOURCE', others: [], destination: 'DESTINATION', jobs: 1 };

function workAt(recipe: Recipe, places: Places): (Command | Action)[] {
  const env = recipe.env(places);
  return recipe
    .work(places)
    .map((item) => ('file' in item ? { ...item, env, cwd: join(places.tree, item.cwd ?? '') } : item));
}

/** All that a result depends on but its sources. It holds no path of this machine. */
export function recipeInputs({ name, inputs, env, work }: Recipe): Inputs {
  return {
    ...inputs,
    [`the recipe of ${name}`]: { value: work(anywhere) },
    [`the environment of ${name}`]: { variables: { ...env(anywhere), PATH: undefined } },
  };
}

/** What a dry run prints for a recipe. */
export function describeRecipe(recipe: Recipe, jobs: number): string[] {
  return workAt(recipe, { ...anywhere, jobs }).map((item) =>
    'file' in item ? showCommand(item) : `#   ${item.describe}`,
  );
}

/** Gives the folder in the cache that holds the result. */
export function libraryTask(recipe: Recipe, sources: [Source, ...Source[]]): Task<string> {
  const { name, machine, tools, shared } = recipe;
  const [first, ...others] = sources.map(({ folder }) => folder) as [string, ...string[]];
  const fill = async (destination: string, context: Context, path: string): Promise<void> => {
    await requireTools([{ name: 'make', packages: ['make'] }, ...tools], context);
    const folder = cachePath(context.cache, 'trees', basename(path));
    const tree = join(folder, 'source');
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const copy = { file: 'cp', args: ['-pR', first, tree] };
    const work = [copy, ...workAt(recipe, { tree, others, destination, jobs: context.jobs })];
    await runSteps([{ id: name, title: `Building ${name} for ${machine}`, work }], folder, context, explainFailure);
    // After a failure it stays, for its log.
    rmSync(folder, { recursive: true });
  };
  return folderTask({
    ...{ title: `Build ${name} for ${machine}`, id: `library-${name}-${machine}`, shared, fill },
    inputs: { 'the source': { value: sources.map(({ sha256 }) => sha256) }, ...recipeInputs(recipe) },
    read: (folder) => (existsSync(join(folder, 'usr')) ? folder : undefined),
  });
}
