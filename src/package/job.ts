import type { ApplicationRequest } from '../app/stage.js';
import type { Verification } from '../release/verify.js';
import type { Tool } from '../system/exec/tools.js';
import type { Context } from '../system/report/context.js';
import { execute } from '../system/tasks/execute.js';
import type { Task } from '../system/tasks/task.js';
import { compressors } from './format/compressors.js';
import type { Packager, Trial } from './format/packager.js';
import type { Output } from './reports/outputs.js';
import type { PackageSettings, Settings } from './settings/types.js';
import type { Staged } from './stage/payload.js';
import type { StagePlatform } from './stage/platform.js';
import type { Sizes } from './stage/sizes.js';

/** What is to be made of one runtime. */
export interface Job {
  settings: Settings;
  /** Absent where OTP itself is packaged. */
  application?: ApplicationRequest;
  platform: StagePlatform;
  /** By the name of their format. */
  packagers: Map<string, Packager>;
  /** How a finished package is started. Absent where nothing is verified. */
  trial?: Trial;
  /** A private scratch folder. */
  work: string;
}

/** What each stage hands to the next. */
export interface Batch extends Staged {
  verification?: Verification;
  /** Those written so far, in the scratch folder. */
  packages: Pick<Output, 'format' | 'file'>[];
}

export interface Packaged {
  outputs: Output[];
  /** Absent when verification was not asked for. */
  verification?: Verification;
  /** Of the files that each of the packages holds. */
  sizes?: Sizes;
}

/** A task that works on the value of the one before it. */
export function after<From, To>(
  previous: Task<From>,
  title: string,
  run: (value: From, context: Context) => Promise<To>,
): Task<To> {
  return { title, needs: [previous], run: async (context) => run(await execute(previous, context), context) };
}

/** The programs that the chosen formats need. */
export function packagingTools(packagers: Map<string, Packager>, { compression = 'gzip' }: PackageSettings): Tool[] {
  const own = [...packagers.values()].flatMap(({ tools }) => tools);
  return [...own, ...compressors[compression].tools];
}
