import { basename } from 'node:path';
import type { TargetResult } from '../../commands/ship.js';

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
    const cells = packages.map(({ file, bytes }) => [basename(file), `${(bytes / 1e6).toFixed(1)} MB`]);
    return (cells.length > 0 ? cells : [['-', '-']]).map((cell) => [target.name, ...cell, verdictOf(target)]);
  });
  return [['target', 'package', 'size', 'result'], ...rows];
}
