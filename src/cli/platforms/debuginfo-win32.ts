import type { Command } from 'commander';
import { addDebugInfo } from '../../commands/windows.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

export function define(command: Command): void {
  command.argument('[dir]', "the release (default: the tree's release/win32)");
  addFlags(command, 'otp', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline', 'cache').action(
    async (dir: string | undefined, flags: Flags) => {
      const files = await addDebugInfo(dir, flags);
      printResult(flags, { ok: true, files }, files);
    },
  );
}
