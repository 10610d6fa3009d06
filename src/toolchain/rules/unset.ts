import type { Finding } from '../conf/finding.js';
import type { Executed } from '../conf/trace.js';
import { findVariable } from '../conf/variables.js';
import type { Subject } from './subject.js';

/** An unset variable, and the assignment that expanded it. */
interface Gap {
  name: string;
  assignment: Executed;
}

/** The gaps in each variable's last value, followed through the conf's own variables. */
function findGaps(executed: Executed[]): Map<string, Gap[]> {
  const gaps = new Map<string, Gap[]>();
  for (const assignment of executed) {
    const { name, uses, unset } = assignment;
    const found = uses.flatMap((used) =>
      unset.includes(used) ? [{ name: used, assignment }] : (gaps.get(used) ?? []),
    );
    gaps.set(name, [...new Set(found)].slice(0, 10));
  }
  return gaps;
}

/** `$EXTRA` as a word of its own is the usual way to allow for more flags; `-L$SDK/lib` is a path with a hole. */
function isOwnWord({ name, assignment }: Gap): boolean {
  const value = assignment.text.slice(assignment.name.length + 1).replaceAll('"', '');
  return value.split(/\s+/).some((word) => word === `$${name}` || word === `\${${name}}`);
}

function judge(variable: string, gap: Gap, { conf, accepted }: Subject): Finding[] {
  const { name, assignment } = gap;
  const place = { variable, line: assignment.line };
  const uses = `${variable} uses $${name}${assignment.name === variable ? '' : ` through ${assignment.name}`}`;
  if (name === 'ERL_TOP') {
    const message = `${uses}, so it cannot be checked without a tree`;
    return [{ ...place, severity: 'warning', code: 'needs-tree', message, hint: 'add --otp FOLDER' }];
  }
  // CC="$CC" passes the caller's value on, if there is one.
  if (name === variable && /^\w+="?\$\{?\w+\}?"?$/.test(assignment.text)) return [];
  const isFlags = findVariable(variable)?.kind === 'flags';
  if (process.env[name] && [...accepted.tools, ...accepted.target].includes(name)) {
    const message = `${uses}, but a conf does not see the caller's ${name}; it does not under otp_build either`;
    const hint = `export the value under another name, and use that`;
    return [{ ...place, severity: isFlags ? 'warning' : 'error', code: 'hidden-variable', message, hint }];
  }
  if (isFlags && isOwnWord(gap)) return [];
  const value = conf.variables[variable];
  const message = `${uses}, which is not set, so it is ${value === undefined ? 'empty' : JSON.stringify(value)}`;
  const hint = `export ${name} first, or set it in the conf; write \${${name}-} if it may be left out`;
  return [{ ...place, severity: isFlags ? 'warning' : 'error', code: 'unset-variable', message, hint }];
}

/** Values that were made from a variable that was not set. */
export function checkUnset(subject: Subject): Finding[] {
  const { conf, words, source } = subject;
  return [...findGaps(source?.evaluation.executed ?? [])].flatMap(([variable, gaps]) => {
    const option = variable.replace(/^erl_xcomp_(?=host$|build$)/, '--');
    const overridden = !(variable in conf.lines) && words.some((word) => word.startsWith(`${option}=`));
    if (findVariable(variable) === undefined || overridden) return [];
    return gaps.flatMap((gap) => judge(variable, gap, subject));
  });
}
