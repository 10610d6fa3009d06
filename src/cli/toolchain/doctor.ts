import type { Command } from 'commander';
import { type DoctorOptions, examineMachine } from '../../commands/doctor.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'target', 'glibc', 'json', 'verbose', 'installTools', 'offline')
    .option('--all', 'with --install-tools: install the optional tools too, and make no toolchain')
    .action(async (flags: Flags & DoctorOptions) => {
      const needs = await examineMachine(flags);
      const rows = formatTable(
        needs.map(({ ok, required, purpose, detail }) => [
          ok ? 'ok' : required ? 'MISSING' : 'absent',
          purpose,
          detail,
        ]),
      );
      const lines = needs.flatMap(({ fix }, index) => [rows[index] ?? '', ...(fix ? [`  fix: ${fix}`] : [])]);
      const ok = needs.every((need) => need.ok || !need.required);
      printResult(flags, { ok, needs }, lines);
      if (!ok) process.exitCode = 2;
    });
}
