import type { Evaluation } from '../conf/evaluate.js';
import { type Finding, maxFindings, quote } from '../conf/finding.js';
import { findVariable } from '../conf/variables.js';
import type { Subject } from './subject.js';

const cannotStart: RegExp =
  /^(.*): ((?:command )?not found|Permission denied|No such file or directory|Is a directory)$/;

const bashOnly: Map<string, string> = new Map([
  ['source', '. FILE'],
  ['[[', '[ ... ]'],
]);

/** Inside backticks and `eval`, dash counts lines from 1 again. */
function lineOfCommand(code: string[], command: string, reported: number): number {
  const has = (line: string = ''): boolean => line.split(/[\s`"'();|&]+/).includes(command);
  return has(code[reported - 1]) ? reported : code.findIndex((line) => has(line)) + 1 || reported;
}

/** A line that was meant to set a variable, and that the shell reads otherwise. */
function brokenAssignment(text: string = ''): Pick<Finding, 'variable' | 'hint'> | undefined {
  const [, variable = '', sign = '', value = ''] = /^\s*(?:export\s+)?(\w+)(\s*[:?+]?=?)(.*)/.exec(text) ?? [];
  if (!sign.includes('=') && findVariable(variable) === undefined) return undefined;
  if (sign === '+=') return { variable, hint: `sh has no +=; write ${variable}="$${variable} MORE"` };
  if (sign !== '=' || /^\s/.test(value))
    return { variable, hint: `write ${variable}=VALUE, with no space around the =` };
  const unquoted = /^[^"'`(;&|]*\s+[^\s#]/.test(value);
  return unquoted ? { variable, hint: `put a value with spaces in quotes: ${variable}="${value.trim()}"` } : undefined;
}

function failedCommand(code: string[], command: string, reason: string, reported: number): Finding {
  const line = lineOfCommand(code, command, reported);
  const finding = { code: 'command-failed', line };
  const broken = brokenAssignment(code[line - 1]);
  if (broken) {
    const message = `${broken.variable} is not set: the shell runs ${quote(command)} as a command`;
    return { ...finding, ...broken, message };
  }
  const variable = /^\s*(?:export\s+)?(\w+)=/.exec(code[line - 1] ?? '')?.[1];
  const message = `the conf runs ${quote(command)}, which cannot start: ${reason.toLowerCase()}`;
  const instead = bashOnly.get(command);
  const hint = instead
    ? `${command} is bash's, and a conf is sh; write ${instead}`
    : 'install it, or mend its name or PATH';
  return { ...finding, variable, message, hint };
}

/** The shell's complaints, which dash starts with `$0: 4: FILE: ` and bash with `FILE: line 4: `. */
function complaints(file: string, evaluation: Evaluation): Finding[] {
  const { code } = evaluation.syntax;
  const lines = new Set(evaluation.stderr.split('\n').filter((line) => line.startsWith(`${file}: `)));
  return [...lines].slice(0, maxFindings).flatMap((whole): Finding[] => {
    const [, number, rest] = /^: (?:line )?(\d+): (.*)/.exec(whole.slice(file.length)) ?? [];
    // bash follows a syntax error with a copy of the line.
    if (rest === undefined || rest.startsWith('`')) return [];
    const text = rest.replace(`${file}: `, '');
    const [, command, reason = ''] = cannotStart.exec(text) ?? [];
    if (command !== undefined) return [failedCommand(code, command, reason, Number(number))];
    if (!/syntax error|unexpected EOF|bad substitution/i.test(text)) {
      const remedy = brokenAssignment(code[Number(number) - 1]) ?? { hint: 'mend that line, or what it needs' };
      return [{ code: 'shell-error', line: Number(number), message: text, ...remedy }];
    }
    // The shell notices an unclosed quote or block only at the end of the file.
    const unclosed = /unterminated|EOF|end of file/i.test(text);
    const reported = Number(number) - (text.includes('newline unexpected') ? 1 : 0);
    const line = (unclosed && unclosedLine(evaluation)) || reported;
    const hint = unclosed ? 'close the quote or the block' : 'a conf is POSIX sh; mend the line, or quote the value';
    return [{ code: 'syntax', line, message: text.replace(/^Syntax/, 'syntax'), hint }];
  });
}

/** A missing quote pairs up with the next one, so the first value that runs into another assignment is the culprit. */
function unclosedLine({ syntax }: Evaluation): number | undefined {
  return syntax.assignments.find(({ text }) => /[^\\]\n\s*(export\s+)?\w+=["']/.test(text))?.line ?? syntax.errorLine;
}

function ending({ finished, status, syntax, stdout, stderr }: Evaluation): Finding[] {
  const said = `${stdout}\n${stderr}`.trim().split('\n').slice(-3).join(' ').trim();
  const saying = said === '' ? '' : `, saying ${quote(said)}`;
  if (!finished || (status !== 0 && syntax.returns)) {
    const line = syntax.code.findIndex((text) => /\b(exit|return|exec)\b/.test(text)) + 1 || undefined;
    const hint = status === 0 ? 'a conf is sourced, so it must not exit' : 'give the conf what it asks for';
    return [{ code: 'conf-stopped', line, message: `the conf stopped with status ${status}${saying}`, hint }];
  }
  if (status === 0) return [];
  const line = syntax.code.findLastIndex((text) => text.trim() !== '') + 1;
  const message = `the conf's last command has status ${status}${saying}, so otp_build would refuse the file`;
  return [
    { severity: 'warning', code: 'last-status', line, message, hint: 'end the conf with a line that says: true' },
  ];
}

/** Syntax errors, commands that could not start, and a conf that gave up. */
export function checkShell({ conf, source }: Subject): Finding[] {
  if (source === undefined || conf.file === undefined) return [];
  const findings = complaints(conf.file, source.evaluation);
  return findings.length > 0 ? findings : ending(source.evaluation);
}
