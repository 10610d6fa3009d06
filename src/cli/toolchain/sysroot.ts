import type { Command } from 'commander';
import { makeSysroot, type SysrootOptions } from '../../commands/sysroot.js';
import { findTarget } from '../../target/find.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult, say } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'glibc', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline')
    .requiredOption('--target <target>', 'a triplet or a short name from `targets`')
    .option('--from-source', 'build the libraries even where Debian has packages of them')
    .option('--time64', 'build them with 64-bit time, as OTP 27 and later have on a 32-bit target')
    .option('--refresh', 'make it again, from the newest packages')
    .action(async (flags: Flags & SysrootOptions & { target: string }) => {
      const sysroot = await makeSysroot(findTarget(flags.target), flags);
      if (flags.dryRun) return printResult(flags, { ok: true, folder: sysroot.folder });
      const rows = sysroot.components.map((each) => [
        each.name,
        each.version,
        `${each.from === 'source' ? 'built from the source package' : 'from the package'} ${each.package} ${each.packageVersion}`,
      ]);
      for (const line of formatTable(rows)) say(line);
      printResult(flags, { ok: true, ...sysroot }, [sysroot.folder]);
    });
}
