import type { Command } from 'commander';
import { makeInstaller } from '../../commands/windows.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

export function define(command: Command): void {
  command
    .argument('[dir]', "the release (default: the tree's release/win32)")
    .option('--out <dir>', 'where the installer goes (default: into the release, as with otp_build)')
    .option('--project <file>', 'the project file (default: otp-cross.json, if it is there)');
  addFlags(command, 'otp', 'json', 'dryRun', 'verbose', 'installTools', 'offline');
  command.action(async (dir: string | undefined, flags: Flags) => {
    const file = await makeInstaller(dir, flags);
    printResult(flags, { ok: true, file }, file ? [file] : []);
  });
}
