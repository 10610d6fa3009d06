import type { Tree } from '../../otp/tree.js';
import type { Diagnostic } from '../../system/report/errors.js';
import type { Accepted } from '../conf/accepted.js';
import type { Evaluation } from '../conf/evaluate.js';
import { byLine, type Finding, maxFindings, toDiagnostic } from '../conf/finding.js';
import type { FlagWords } from '../conf/flag-words.js';
import type { Conf } from '../conf/types.js';
import { checkCharacters } from './characters.js';
import { checkFlags } from './flags.js';
import { checkNames } from './names.js';
import { checkSets, checkVersion } from './sets.js';
import { checkShell } from './shell.js';
import { checkSystems } from './triplets.js';
import { checkUnset } from './unset.js';
import { checkValues } from './values.js';

/** All that the rules look at. */
export interface Subject {
  conf: Conf;
  /** The words of the command line and of the conf's flags, as they were given. */
  words: string[];
  accepted: Accepted;
  tree?: Tree;
  /** With a conf file: how it ran, in what environment, and how its flags were read. */
  source?: { evaluation: Evaluation; env: NodeJS.ProcessEnv; flags: FlagWords };
}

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
