import type { Command } from 'commander';
import type { RepoOptions } from '../../commands/repo.js';
import { makeRepository } from '../../commands/repo.js';
import { signKeyHelp } from '../flags/package.js';
import type { Flags } from '../flags/shared.js';
import { addFlags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

export function define(command: Command): void {
  command
    .argument('<dir>', 'the folder with the packages')
    .option('--sign-key <key>', signKeyHelp)
    .option('--apk-key <file>', 'sign apk with this PEM key')
    .option('--usign-key <file>', "sign OpenWrt's ipk with this usign key");
  addFlags(command, 'json', 'dryRun', 'installTools', 'offline');
  command.action(async (dir: string, flags: Flags & RepoOptions) => {
    const result = await makeRepository(dir, flags);
    printResult(flags, { ok: true, ...result }, result.files);
  });
}
