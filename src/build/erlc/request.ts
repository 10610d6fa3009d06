import { extname, join } from 'node:path';
import { findProgram } from '../../system/exec/tools.js';

/** One call of erlc. */
export interface Job {
  cwd: string;
  env: Record<string, string>;
  /** The tree that is being built, and its bootstrap's erl. */
  root: string;
  erl: string;
  /** The `-pa` and `-pz` folders. */
  front: string[];
  back: string[];
  /** The compiler's arguments, ending in `source`. */
  args: string[];
  source: string;
}

const sourceExtensions: string[] = ['.erl', '.yrl', '.xrl', '.asn1', '.asn', '.mib', '.bin'];

// These change the VM itself, which a running one cannot follow.
const vmVariables: string[] = ['ERL_FLAGS', 'ERL_AFLAGS', 'ERL_ZFLAGS', 'ERL_LIBS', 'ERL_ROOTDIR'];

/** What templates/erlc/client.c sends. */
export interface Request {
  cwd: string;
  words: string[];
  env: Record<string, string>;
}

export function readRequest(data: string): Request {
  const [cwd = '', count, ...rest] = data.split('\0').slice(0, -1);
  const entries = rest.slice(Number(count)).map((entry) => /^([^=]*)=(.*)$/s.exec(entry)?.slice(1) ?? [entry, '']);
  return { cwd, words: rest.slice(0, Number(count)), env: Object.fromEntries(entries) };
}

/** Gives nothing for a call that is best left to a VM of its own. */
export function jobOf({ cwd, words, env }: Request): Job | undefined {
  const vmArgs = words.slice(0, words.indexOf('-extra'));
  const args = words.slice(vmArgs.length + 1);
  const source = args.at(-1) ?? '';
  const root = env.ERL_TOP ?? '';
  const erl = join(root, 'bootstrap/bin/erl');

  if (!sourceExtensions.includes(extname(source)) || vmVariables.some((name) => env[name])) return undefined;
  // Dependency rules name absolute paths. Those that are printed can be moved to another tree, but not those in a file.
  if (args.some((arg) => /^-M[FD]/.test(arg))) return undefined;
  if (!vmArgs.includes('compile_cmdline') || findProgram('erl', env.PATH) !== erl) return undefined;
  const after = (flag: string): string[] => vmArgs.filter((_word, index) => vmArgs[index - 1] === flag);
  return { cwd, env, root, erl, front: after('-pa'), back: after('-pz'), args, source };
}
