import type { Diagnostic } from '../../system/report/errors.js';
import { byLine, type Finding, maxFindings, toDiagnostic } from '../conf/finding.js';
import { checkCharacters } from './characters.js';
import { checkFlags } from './flags.js';
import { checkNames } from './names.js';
import { checkSets, checkVersion } from './sets.js';
import { checkShell } from './shell.js';
import type { Subject } from './subject.js';
import { checkSystems } from './triplets.js';
import { checkUnset } from './unset.js';
import { checkValues } from './values.js';

type Rule = (subject: Subject) => Finding[] | Promise<Finding[]>;

// Causes stand before their effects: once a variable's value is known to be wrong, no more is said about it.
const rules: Rule[] = [checkCharacters, checkShell, checkUnset, checkNames, checkValues, checkSystems, checkFlags];
const advice: Rule[] = [checkSets, checkVersion];

/** Whether a finding leaves its variable's value unfit to be checked further. */
export function spoilsValue({ severity = 'error', code }: Pick<Finding, 'severity' | 'code'>): boolean {
  return severity === 'error' || code === 'needs-tree';
}

export async function applyRules(subject: Subject): Promise<Diagnostic[]> {
  const diagnostics: Diagnostic[] = [];
  for (const findings of await Promise.all([...rules, ...advice].map((rule) => rule(subject)))) {
    const spoilt = diagnostics.filter(spoilsValue);
    const garbled = spoilt.filter(({ code }) => code === 'pasted-character');
    const fresh = findings
      .slice(0, maxFindings)
      .map((finding) => toDiagnostic(subject.conf, finding))
      .filter(({ variable }) => variable === null || !spoilt.some((earlier) => earlier.variable === variable))
      .filter(({ line }) => line === null || !garbled.some((earlier) => earlier.line === line));
    diagnostics.push(...fresh);
  }
  return diagnostics.sort(byLine);
}
