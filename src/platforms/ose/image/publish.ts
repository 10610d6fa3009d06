import { copyFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Check } from '../../../release/checks/check.js';
import { createAtomically, writeAtomically } from '../../../system/files/atomic.js';
import { digestOfFile } from '../../../system/files/digest.js';
import { StepError } from '../../../system/report/errors.js';
import type { Board } from '../config/board.js';
import { error } from '../project/finding.js';
import { inspectImage } from './inspect.js';
import { type LoadingStep, loadingSteps } from './loading.js';
import { formatMemoryMap, type MemoryRegion, memoryMap } from './memory-map.js';
import type { ImagePlan } from './plan.js';
import type { Recipe } from './recipes.js';

export interface OseImage {
  name: string;
  role: Recipe['role'];
  /** The file that goes to the board, and its SHA-256. */
  file: string;
  sha256: string;
  /** All that was written. */
  files: string[];
  checks: Check[];
  memory: MemoryRegion[];
  loading: LoadingStep[];
}

/** Checks an image in its work folder and, only if it is sound, puts it in `out` with a memory map and checksums. */
export async function publishImage(board: Board, recipe: Recipe, plan: ImagePlan, out: string): Promise<OseImage> {
  const { name, role, kind } = recipe;
  const [payload = ''] = plan.products;
  const checks = inspectImage(board, kind, plan.linked, payload);
  const hint = `look at the linker script and the board file; the rejected files are in ${dirname(payload)}`;
  const diagnostics = checks
    .filter(({ status }) => status === 'failed')
    .map((check) =>
      error({ file: basename(payload), line: null }, 'ose-bad-image', `${check.name}: ${check.detail}`, hint),
    );
  if (diagnostics.length > 0) throw new StepError(`${name} failed its checks`, { diagnostics });

  const files = plan.products.map((path) => join(out, basename(path)));
  for (const path of plan.products)
    await createAtomically(join(out, basename(path)), (partial) => copyFile(path, partial));
  const add = (extension: string, lines: string[]): void => {
    writeAtomically(join(out, name + extension), lines.map((line) => `${line}\n`).join(''));
    files.push(join(out, name + extension));
  };
  const memory = memoryMap(board, recipe, plan.linked);
  if (memory.length > 0) add('.memory', formatMemoryMap(memory));
  add(
    '.sha256',
    files.map((path) => `${digestOfFile(path)}  ${basename(path)}`),
  );
  const [file = ''] = files;
  return {
    name,
    role,
    file,
    sha256: digestOfFile(file),
    files,
    checks,
    memory,
    loading: loadingSteps(board, recipe, file),
  };
}
