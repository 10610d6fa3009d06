import { lstatSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { type InitOptions, initConf } from '../../commands/init.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { InputError } from '../../system/report/errors.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult, say } from '../output/report.js';

export function define(command: Command): void {
  addFlags(command, 'runWith', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline', 'cache')
    .argument('[settings...]', "VAR=VALUE words for the conf, and configure's flags after --")
    .requiredOption('--target <target>', 'a name from `targets`, or the triplet of any other toolchain')
    .option('-o, --output <file>', 'write the conf to this file (default: standard output)')
    .option('--force', 'replace the file if it exists')
    .option('--sysroot', 'make a sysroot with OpenSSL, ncurses and zlib, and use it in the conf')
    .action(async (args: string[], flags: Flags & InitOptions & { output?: string; force?: boolean }) => {
      const file = flags.output === undefined || flags.output === '-' ? undefined : resolve(flags.output);
      const existing = file === undefined ? undefined : lstatSync(file, { throwIfNoEntry: false });
      if (existing && !(flags.force && existing.isFile())) {
        const hint = existing.isFile() ? 'add --force to replace it' : 'give the name of an ordinary file';
        throw new InputError(`${file} already exists`, { hint });
      }
      const onCommand = (line: string): void => say(line);
      const { text, measurements } = await initConf({ ...flags, args, onCommand });
      const written = file !== undefined && !flags.dryRun;
      if (written) writeAtomically(file, text);
      if (file !== undefined) say(`${written ? 'Wrote' : 'Would write'} ${file}`);
      printResult(
        { json: flags.json },
        { ok: true, file: file ?? null, text, ...measurements },
        written ? [] : [text.trimEnd()],
      );
    });
}
