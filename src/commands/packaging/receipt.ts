import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { workPath } from '../../build/tracking/state.js';
import { readVersioned } from '../../otp/managed.js';
import { projectPath } from '../../package/format/project.js';
import type { Packaged } from '../../package/job.js';
import type { Output } from '../../package/reports/outputs.js';
import { digestOfFiles } from '../../system/cache/folders.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { digestOfPrograms } from '../../toolchain/identity/digests.js';
import type { ResolvedSettings } from './settings.js';

/** What the last `ship` in a work tree wrote, and from what. */
interface Receipt extends Packaged {
  key: string;
}

function receiptFile(root: string): string {
  return workPath(root, 'shipped.json');
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

/** Our own code, which may change without a new version. */
function digestOfOurselves(context: Context): string[] {
  return ['dist', 'templates'].map((name) => {
    const paths = walk(assetPath(name)).flatMap(({ path, kind }) =>
      kind === 'file' && !path.startsWith('.') ? path : [],
    );
    return digestOfFiles(assetPath(name), paths, context);
  });
}

/**
 * A digest of all that packages are made from, beside the release: the settings, the files that those may name, `programs`
 * and ourselves. The time counts only where SOURCE_DATE_EPOCH fixes it.
 */
export function packagingDigest(settings: ResolvedSettings, programs: string[], context: Context): string {
  const { project, out } = settings;

  const files = stringsIn(settings).map((text) => projectPath(project, text));
  const named = files.filter((file) => existsSync(file) && statSync(file).isFile()).map(digestOfFile);
  const dated = { ...settings, epoch: process.env.SOURCE_DATE_EPOCH, out: resolve(out) };
  return digestOf(
    JSON.stringify([dated, named, digestOfPrograms(programs, undefined, context), digestOfOurselves(context)]),
  );
}

/** The packages that were made for `key`, if they are all still there, unchanged. */
export function readReceipt(root: string, key: string): Packaged | undefined {
  const { key: stored, outputs = [], verification } = readVersioned<Receipt>(receiptFile(root));
  const isThere = ({ file, sha256 }: Output): boolean => existsSync(file) && digestOfFile(file) === sha256;
  return stored === key && outputs.every(isThere) ? { outputs, verification } : undefined;
}

export function writeReceipt(root: string, key: string, packaged: Packaged): void {
  writeAtomically(receiptFile(root), JSON.stringify({ format: 1, key, ...packaged }));
}
