import { writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { shorten } from '../../diagnose/lines.js';
import type { Tree } from '../../otp/tree.js';
import { formatCommand } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import type { Code } from '../../target/code.js';
import { codeForCpu } from '../../target/code.js';
import type { System } from '../../target/systems.js';
import { parseTriplet } from '../../target/triplet.js';
import { type Compiler, compilerOf } from '../conf/compiler.js';
import { systemOf } from '../conf/system.js';
import type { Conf } from '../conf/types.js';

export interface Trial {
  ok: boolean;
  /** The file that it was to write. */
  output: string;
  /** The command, for a person to repeat. */
  command: string;
  /** The lines of its output that tell why it failed. */
  complaint: string;
}

/** A conf's toolchain, and a folder in which to try it out. */
export interface Workbench extends Compiler {
  conf: Conf;
  tree?: Tree;
  system: System;
  /** Writes a source file, and gives its path. */
  source: (name: string, text: string) => string;
  /** Runs `command -o OUTPUT`. */
  make: (output: string, command: string[]) => Promise<Trial>;
  /** Compiles and links a C program with the conf's flags, and then `more`. */
  link: (name: string, text: string, more?: string[]) => Promise<Trial>;
}

const timeLimitSeconds: number = 60;

function complaintIn(output: string): string {
  const lines = output
    .split('\n')
    .filter(
      (line) =>
        line.trim() !== '' && !/^collect2:|^compilation terminated|linker command failed|errors? generated/.test(line),
    );
  const telling = lines.filter((line) =>
    /error|can ?not|undefined|incompatible|wrong format|not found|no such/i.test(line),
  );
  const shown = (telling.length > 0 ? telling : lines).slice(0, 3);
  return shown.map((line) => `\n    ${shorten(line.trim())}`).join('');
}

export function openWorkbench(conf: Conf, tree: Tree | undefined, folder: string): Workbench {
  const compiler = compilerOf(conf);
  const tidy = (text: string): string => text.replaceAll(`${folder}/`, '');
  const source = (name: string, text: string): string => {
    writeFileSync(join(folder, name), `${text}\n`);
    return join(folder, name);
  };
  const make = async (name: string, [file = '', ...words]: string[]): Promise<Trial> => {
    const output = join(folder, name);
    const args = [...words, '-o', output];
    const outcome = await attempt(file, args, { cwd: folder, env: compiler.env, timeout: timeLimitSeconds * 1000 });
    const said = outcome.timedOut ? `no answer after ${timeLimitSeconds} s` : `${outcome.stderr}\n${outcome.stdout}`;
    const command = tidy(formatCommand({ file, args }));
    return { ok: outcome.exitCode === 0, output, command, complaint: complaintIn(tidy(said)) };
  };
  // Some compilers would add a suffix to a name that has no suffix.
  const link = (name: string, text: string, more: string[] = []): Promise<Trial> =>
    make(`${name}.out`, [...compiler.cc, ...compiler.cflags, source(`${name}.c`, text), ...compiler.ldflags, ...more]);
  return { ...compiler, conf, tree, system: systemOf(conf), source, make, link };
}

/** What the host's triplet calls for; nothing for a CPU that otp-cross does not know. */
export function wantedCode({ host }: Conf, format: Code['format']): Code | undefined {
  return codeForCpu(host === undefined ? machine() : (parseTriplet(host)?.cpu ?? host), format);
}
