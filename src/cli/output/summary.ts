import { basename } from 'node:path';
import type { TargetResult } from '../../commands/ship.js';

import type { SizeOfPart } from '../../package/stage/sizes.js';

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(bytes < 1e5 ? 2 : 1)} MB`;
}

function verdictOf({ error, verification }: TargetResult): string {
  if (error) return `failed: ${error.message.split('\n')[0]}`;
  if (verification === undefined) return 'not verified';
  const count = (wanted: string): number => verification.checks.filter(({ status }) => status === wanted).length;
  return `${count('passed')} checks passed, ${count('skipped')} skipped`;
}

/** A heading, then a row for each package and for each target that failed. */
export function summaryRows(targets: TargetResult[]): string[][] {
  const rows = targets.flatMap((target) => {
    const packages = target.outputs.filter(({ format }) => format !== 'sbom' && format !== 'manifest');
    const cells = packages.map(({ file, bytes }) => [basename(file), megabytes(bytes)]);
    return (cells.length > 0 ? cells : [['-', '-']]).map((cell) => [target.name, ...cell, verdictOf(target)]);
  });
  return [['target', 'package', 'size', 'result'], ...rows];
}

/** What each target's packages hold, by application and by native file. Of each list the `count` largest are named. */
export function sizeLines(targets: TargetResult[], count: number): string[] {
  const list = (parts: SizeOfPart[]): string => {
    const rest = parts.slice(count);
    const others = { name: `${rest.length} more`, bytes: rest.reduce((sum, { bytes }) => sum + bytes, 0) };
    const shown = rest.length > 1 ? [...parts.slice(0, count), others] : parts;
    return shown.map(({ name, bytes }) => `${basename(name)} ${megabytes(bytes)}`).join(', ');
  };
  return targets.flatMap(({ name, sizes }) =>
    sizes
      ? [
          `${name} unpacks to ${megabytes(sizes.bytes)}`,
          `  applications: ${list(sizes.applications)}`,
          `  native files: ${list(sizes.nativeFiles)}`,
        ]
      : [],
  );
}
