import type { Command } from 'commander';
import { examineMachine } from '../../commands/doctor.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'target', 'json', 'verbose', 'installTools', 'offline').action(async (flags: Flags) => {
    const needs = await examineMachine(flags);
    const rows = formatTable(
      needs.map(({ ok, required, purpose, detail }) => [ok ? 'ok' : required ? 'MISSING' : 'absent', purpose, detail]),
    );
    const lines = needs.flatMap(({ fix }, index) => [rows[index] ?? '', ...(fix ? [`  fix: ${fix}`] : [])]);
    const ok = needs.every((need) => need.ok || !need.required);
    printResult(flags, { ok, needs }, lines);
    if (!ok) process.exitCode = 2;
  });
}
