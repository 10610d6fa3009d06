import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile } from '../../readers/text/decode.js';
import { type Environment, shellQuote } from '../../system/exec/command.js';
import { scopeVariable } from '../../system/exec/group.js';
import { type Outcome, start } from '../../system/exec/start.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { InputError } from '../../system/report/errors.js';
import { readSyntax, type Syntax } from './syntax.js';
import { addTracing, type Executed, ownPrefix, readTrace } from './trace.js';

export const confLimits = { maxBytes: 1_000_000, maxLines: 10_000, maxAssignments: 5000, seconds: 10 } as const;

/** What came of sourcing a conf. */
export interface Evaluation {
  syntax: Syntax;
  /** Every shell variable at the end, inherited ones too. */
  values: Map<string, string>;
  exported: Set<string>;
  executed: Executed[];
  /** Whether the shell came back from the conf, and did not exit inside it. */
  finished: boolean;
  status: number;
  stdout: string;
  stderr: string;
}

// Builtins only, as the conf may have changed PATH. `set` gives just the names: shells quote its values differently.
const driver = (conf: string, report: string): string => `
_otp_cross_report() {
  set +eux -f
  IFS='\n'
  for _otp_cross_name in $(set); do
    _otp_cross_name=\${_otp_cross_name%%=*}
    case $_otp_cross_name in '' | [0-9]* | *[!A-Za-z0-9_]*) continue ;; esac
    eval "[ -z \\"\\\${$_otp_cross_name+set}\\" ] || printf '%s=%s\\\\0' $_otp_cross_name \\"\\$$_otp_cross_name\\""
  done
  for _otp_cross_name in $(export -p); do printf '%s\\0' "\${_otp_cross_name%%=*}"; done
} >|${shellQuote(report)} 2>/dev/null
trap _otp_cross_report EXIT
_otp_cross_clock=0
. ${shellQuote(conf)}
_otp_cross_status=$?
trap _otp_cross_report EXIT`;

function readReport(path: string): Pick<Evaluation, 'values' | 'exported'> {
  const values = new Map<string, string>();
  const exported = new Set<string>();
  for (const record of existsSync(path) ? readFileSync(path, 'utf8').split('\0') : []) {
    const equals = record.indexOf('=');
    if (equals > 0) values.set(record.slice(0, equals), record.slice(equals + 1));
    else if (record.startsWith('export ')) exported.add(record.slice('export '.length));
  }
  // That one is ours, and not the conf's.
  values.delete(scopeVariable);
  exported.delete(scopeVariable);
  return { values, exported };
}

/** Runs a conf's code with `sh`, within the time limit. `$0` is the conf's path. */
export async function runShell(script: string, file: string, env: Environment): Promise<Outcome> {
  const timeout = confLimits.seconds * 1000;
  const running = start('/bin/sh', ['-c', script, file], { env, timeout, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    // A conf may print without end.
    running.child[name]?.setEncoding('utf8').on('data', (text: string) => {
      if (output[name].length < 2 * confLimits.maxBytes) output[name] += text;
    });
  }
  const outcome = await running.outcome;
  if (!outcome.timedOut) return { ...outcome, ...output };
  throw new InputError(`the conf was still running after ${confLimits.seconds} s`, {
    file,
    hint: 'look for an endless loop, or move the slow command out of the conf and export its result',
  });
}

/** Sources a clean copy of the conf in the current folder. */
export function evaluate(file: string, env: Environment): Promise<Evaluation> {
  const text = readTextFile(file, { maxBytes: confLimits.maxBytes, what: 'conf', comments: 'shell' });
  const requireAtMost = (limit: number, count: number, what: string): void => {
    if (count <= limit) return;
    throw new InputError(`the conf has more than ${limit} ${what}`, {
      file,
      hint: 'check that this is the right file',
    });
  };
  requireAtMost(confLimits.maxLines, text.match(/^[ \t]*[^\s#]/gm)?.length ?? 0, 'lines of code');
  const syntax = readSyntax(text);
  // A shell slows down badly with very many variables.
  requireAtMost(confLimits.maxAssignments, syntax.assignments.length, 'assignments');
  return withScratchFolder(async (folder) => {
    const [copy, report] = [join(folder, 'conf'), join(folder, 'report')];
    writeFileSync(copy, addTracing(text, syntax));
    const { exitCode, stdout, stderr } = await runShell(driver(copy, report), file, env);
    const { values, exported } = readReport(report);
    const executed = readTrace(syntax, values);
    const status = values.get(`${ownPrefix}status`);
    for (const name of values.keys()) if (name.startsWith(ownPrefix)) values.delete(name);
    const ending = { finished: status !== undefined, status: Number(status ?? exitCode) };
    return { syntax, values, exported, executed, ...ending, stdout, stderr: stderr.replaceAll(copy, file) };
  });
}
