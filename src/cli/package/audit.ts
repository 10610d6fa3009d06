import type { Command } from 'commander';
import { type Audit, type AuditOptions, audit } from '../../commands/audit.js';
import type { AuditedPart, Status } from '../../package/audit/result.js';
import { collectNames } from '../flags/launch.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

const order: Status[] = ['vulnerable', 'outdated', 'unchecked', 'uncovered', 'clean'];

function remarksOn({ status, newer, endOfLife, remark }: AuditedPart): string {
  const remarks = [newer && `${newer} is out`, endOfLife && 'past its end of life', remark];
  return [...remarks, status === 'uncovered' && 'no source has data on it'].filter(Boolean).join('; ');
}

function advisoryLines({ advisories }: AuditedPart): string[] {
  return advisories.map(({ id, summary, fixedIn, excuse }) => {
    const state = [fixedIn && `fixed in ${fixedIn}`, excuse].filter(Boolean).join('; ');
    return `    ${[id, summary, state && `(${state})`].filter(Boolean).join(' ')}`;
  });
}

function verdictOf({ ok, rebuild }: Audit): string {
  if (rebuild) return 'Update the vulnerable and outdated parts, and ship again.';
  return ok ? 'No source knows a reason to rebuild.' : 'The audit is incomplete.';
}

function linesOf(result: Audit): string[] {
  const parts = order.flatMap((status) => result.parts.filter((part) => part.status === status));
  const rows = formatTable(parts.map((part) => [part.status, `${part.name} ${part.version ?? ''}`, remarksOn(part)]));
  const gaps = [...new Set(parts.flatMap(({ unchecked }) => unchecked))].map((cause) => {
    const names = parts.filter(({ unchecked }) => unchecked.includes(cause)).map(({ name }) => name);
    return `unchecked (${names.length > 4 ? `${names.length} parts` : names.join(', ')}): ${cause}`;
  });
  return [
    ...parts.flatMap((part, index) => [rows[index] ?? '', ...advisoryLines(part)]),
    '',
    ...gaps,
    verdictOf(result),
  ];
}

export function define(command: Command): void {
  command
    .argument('<package>', 'a package, its manifest, or the folder that it is installed in')
    .option('--ignore <ids>', 'advisories that do not fail the audit', collectNames)
    .option('--strict', 'fail also for vulnerabilities that the distribution has not fixed');
  addFlags(command, 'json', 'verbose', 'installTools').action(async (path: string, flags: Flags & AuditOptions) => {
    const result = await audit(path, flags);
    if (!result.ok) process.exitCode = result.rebuild ? 1 : 2;
    printResult(flags, result, linesOf(result));
  });
}
