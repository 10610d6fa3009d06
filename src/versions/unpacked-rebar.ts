// rebar3 is an escript that holds a zip file, which it and relx each inflate on every run. Unpacked, as by its own
// `local install`, it makes a small release in four fifths of the time.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../system/exec/tools.js';
import { writeAtomically } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { execute } from '../system/tasks/execute.js';
import { folderTask } from '../system/tasks/stored.js';
import { unzip } from './fetch.js';

const header: RegExp = /^#!.*escript.*\n%%.*\n%%! (.*)\n(?=PK)/;

const mainModule: string = 'rebar/ebin/rebar3.beam';

/** escript splits its flags at spaces. The cache may be moved, so this names no folder of it. */
const addLibraries: string =
  'D=filename:dirname(filename:absname(escript:script_name())),' +
  'code:add_pathsa([filename:join(D,E)||E<-["libraries"|filelib:wildcard("*/ebin",D)]])';

/**
 * relx would take any `NAME/ebin` on the code path for an application of the project, and ship rebar3's own getopt. Only
 * rebar and relx keep that form, which they need to find their templates.
 */
function placeOf(member: string): string {
  return member.replace(/^(?!(rebar|relx)\/)[^/]+\/ebin\//, 'libraries/');
}

/** An escript in the cache that runs the same modules as `program`. A version manager's shim is given back as it is. */
export async function unpackedRebar(program: string, context: Context): Promise<string> {
  const bytes = readFileSync(program);
  const [head, flags] = header.exec(bytes.toString('latin1', 0, 1000)) ?? [];
  if (head === undefined || !bytes.includes(mainModule)) return program;
  const start = `#!/usr/bin/env escript\n%%! ${flags} -eval ${addLibraries}\n`;
  const fill = async (folder: string): Promise<void> => {
    unzip(bytes.subarray(head.length), folder, placeOf);
    const script = Buffer.concat([Buffer.from(start, 'latin1'), readFileSync(join(folder, mainModule))]);
    writeAtomically(join(folder, 'rebar3'), script, 0o755);
  };
  const task = folderTask({
    ...{ title: 'Unpack rebar3', id: 'unpacked-rebar3', kind: 'query', fill },
    inputs: { rebar3: { tools: [program] }, 'its flags': { value: start } },
    read: (folder) => findProgram(join(folder, 'rebar3')),
  });
  return execute(task, context);
}
