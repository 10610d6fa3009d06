import { appendFileSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import type { Diagnostic } from '../../system/report/errors.js';

let openGroup: symbol | undefined;

function escapeText(text: string, special: RegExp): string {
  return text.replace(special, encodeURIComponent);
}

/** One line in the syntax that the runner of GitHub Actions reads. */
export function workflowCommand(name: string, properties: Record<string, string | null>, text: string): string {
  const list = Object.entries(properties)
    .flatMap(([key, value]) => (value === null ? [] : [`${key}=${escapeText(value, /[%\r\n:,]/g)}`]))
    .join(',');
  return `::${name}${list && ` ${list}`}::${escapeText(text, /[%\r\n]/g)}`;
}

// The runner reads both streams, and standard output is for results.
function send(line: string): void {
  if (process.env.GITHUB_ACTIONS === 'true') process.stderr.write(`${line}\n`);
}

/** GitHub finds a file only by its path in the repository. */
function repositoryPath(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? '.', file);
  return path.startsWith('../') && isAbsolute(file) ? file : path;
}

/** In GitHub Actions, shows a finding on the run's page and beside its line. */
export function annotate({ severity, code, file, line, message, hint }: Diagnostic): void {
  const properties = { file: file && repositoryPath(file), line: line === null ? null : String(line), title: code };
  send(workflowCommand(severity, properties, hint ? `${message}\nfix: ${hint}` : message));
}

/** In GitHub Actions, folds the output until the returned function is called. Groups cannot nest: a new one takes over. */
export function beginGroup(title: string): () => void {
  const own = Symbol(title);
  if (openGroup) send('::endgroup::');
  openGroup = own;
  send(workflowCommand('group', {}, title));
  return () => {
    if (openGroup !== own) return;
    openGroup = undefined;
    send('::endgroup::');
  };
}

/** In GitHub Actions, adds a table to the run's summary page. The first row is its heading. */
export function addSummaryTable(title: string, [heading = [], ...rows]: string[][]): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (!file) return;
  const cell = (text: string): string => text.replace(/[\\`*_[\]<>|&~$]/g, '\\$&').replace(/\r?\n/g, '<br>');
  const lines = [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`);
  appendFileSync(file, `### ${cell(title)}\n\n${lines.join('\n')}\n\n`);
}
