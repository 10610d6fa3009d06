import { distance } from 'fastest-levenshtein';
import { splitAssignment } from '../conf/arguments.js';
import { type Finding, flagSource, maxFindings } from '../conf/finding.js';
import { lineOf } from '../conf/merge.js';
import { confVariableNames, findVariable, variables } from '../conf/variables.js';
import type { Subject } from './subject.js';

/** Names that other tools read, and that only look like a slip. */
const otherTools: RegExp = /^((AS|AR|F|FC|L|Y|M|D|R|GO|CCAS|OBJC)FLAGS|DED_(CC|CFLAGS|LIBS)|CXXCPP|LDLIBS|LIB)$/;

const isTargetName = (name: string): boolean => /^erl_?xcomp/i.test(name);
const letters = (name: string): string => [...name].sort().join('');

const alphabet = (name: string): string => letters([...new Set(name.replaceAll('_', ''))].join(''));

/** Every tool has its FLAGS, such as the kernel's KCFLAGS. Such a name is a slip only if it brings no letter of its own. */
function isOwnFlags(name: string, known: string): boolean {
  return /^[A-Z\d_]*(FLAGS|LIBS)(_?\d+|_[A-Z]+)?$/.test(name) && alphabet(name) !== alphabet(known);
}

/** The variable that `name` is a slip for: another case, a letter or two wrong, or two letters swapped. */
function meantName(name: string): string | undefined {
  if (otherTools.test(name) || name.length > 50) return undefined;
  const lower = name.toLowerCase();
  const scored = confVariableNames.map((known) => {
    const edits = distance(lower, known.toLowerCase());
    const swapped = edits === 2 && letters(lower) === letters(known.toLowerCase());
    return { known, edits: swapped ? 1 : edits, allowed: known.length > 10 ? 2 : known.length > 4 ? 1 : 0 };
  });
  return scored
    .filter(({ known, edits, allowed }) => edits <= allowed && !isOwnFlags(name, known))
    .sort((a, b) => a.edits - b.edits)[0]?.known;
}

/** For a name that is far from any: the variable that has its words in it, as `linux_nptl` has `nptl`. */
function relatedName(name: string): string | undefined {
  const stem = name.replace(/^erl_?xcomp_?/i, '').toLowerCase();
  return stem.length < 2 ? undefined : confVariableNames.find((known) => known.toLowerCase().includes(stem));
}

interface Use {
  /** Whether the conf itself expands it. */
  expanded: boolean;
  /** Whether it reaches configure, as an export or an argument. */
  passed: boolean;
}

function judge(name: string, { expanded, passed }: Use): Finding | undefined {
  const current = variables.find(({ oldName }) => oldName === name)?.name;
  if (current !== undefined) {
    const message = `${name} is the manual's spelling, and is taken as ${current}, which configure reads`;
    return { severity: 'warning', code: 'old-spelling', message, hint: `write ${current}, for otp_build's sake` };
  }
  const meant = meantName(name);
  if (isTargetName(name) ? meant !== undefined || !expanded : meant !== undefined && !expanded) {
    const suggestion = meant ?? relatedName(name);
    const severity = passed && !isTargetName(meant ?? name) ? 'warning' : 'error';
    const message = `OTP has no variable ${name}${suggestion ? `; did you mean ${suggestion}?` : ''}`;
    const hint = suggestion ? `rename it to ${suggestion}` : 'remove it; docs/reference.md lists the variables';
    return { severity, code: 'unknown-variable', message, hint };
  }
  if (!name.includes('_cv_') || passed || expanded) return undefined;
  const message = `${name} never reaches configure, because it is not exported`;
  return { severity: 'warning', code: 'not-exported', message, hint: `write export ${name}=...` };
}

/** Names that are misspelt, or that have no effect where they stand. */
export function checkNames({ conf, words, accepted, source }: Subject): Finding[] {
  const known = new Set([...confVariableNames, ...accepted.tools, ...accepted.target]);
  const inWords = words.flatMap((word): Finding[] => {
    const [name] = splitAssignment(word) ?? [];
    if (name === undefined) return [];
    const place = { variable: name, line: conf.lines[flagSource(conf, `${name}=`) ?? ''] };
    if (findVariable(name)?.section === 'system') {
      const hint = 'use --host=HOST, --build=BUILD and plain configure flags';
      return [{ ...place, code: 'conf-only', message: `${name} has a meaning only as a line of a conf`, hint }];
    }
    const finding = known.has(name) ? undefined : judge(name, { expanded: false, passed: true });
    return finding ? [{ ...finding, ...place }] : [];
  });
  if (source === undefined) return inWords;

  const { evaluation, env } = source;
  const assigned = new Set(evaluation.executed.map(({ name }) => name));
  const inFile = [...evaluation.values].flatMap(([name, value]): Finding[] => {
    if (known.has(name) || env[name] === value) return [];
    const finding = judge(name, { expanded: evaluation.syntax.expanded.has(name), passed: name in conf.exports });
    // An SDK's script, which the conf sources, sets many variables for other tools.
    const foreign = finding?.code === 'unknown-variable' && !isTargetName(name) && !assigned.has(name);
    return finding && !foreign ? [{ ...finding, variable: name }] : [];
  });
  const placed = inFile
    .slice(0, maxFindings)
    .map((finding) => ({ ...finding, line: lineOf(evaluation, finding.variable as string) }));
  return [...placed, ...inWords];
}
