import type { Command } from 'commander';
import { packageRelease } from '../../commands/package.js';
import { addPackageFlags, type PackageFlags, packageOptions } from '../flags/package.js';
import { addFlags } from '../flags/shared.js';
import { printResult } from '../output/report.js';
import { keepHeapSmall } from './heap.js';

export function define(command: Command): void {
  addPackageFlags(command)
    .argument('<dir>', 'the release; for the OSE formats, the OSE project')
    .option('--verify', 'verify the files first, and record the result in the manifest');
  addFlags(command, 'otp', 'runWith', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline');
  command.action(async (dir: string, flags: PackageFlags) => {
    keepHeapSmall();
    const result = await packageRelease(dir, packageOptions(flags));
    const files = result.outputs.map(({ file }) => file);
    printResult(flags, { ok: true, ...result }, files);
  });
}
