import { compilerRules, sourceRules } from './causes/compiler.js';
import { configureRules } from './causes/configure.js';
import { lastRules } from './causes/last.js';
import { linkerRules, nifRules } from './causes/linker.js';
import { machineRules } from './causes/machine.js';
import type { Rule } from './causes/rule.js';

/** A line, and the few around it. */
export interface Passage {
  text: string;
  around: string;
}

/** The first rule that matches any line counts, so root causes stand before the failures that they bring about. */
export const rules: Rule[] = [
  machineRules,
  nifRules,
  configureRules,
  sourceRules,
  linkerRules,
  compilerRules,
  lastRules,
].flat();

export function matches({ pattern, near }: Rule, { text, around }: Passage): boolean {
  return pattern.test(text) && (near === undefined || near.test(`${text}\n${around}`));
}

/** The rule's cause and fix, for a line that it matches. */
export function applyRule(rule: Rule, text: string): Pick<Rule, 'cause' | 'fix'> {
  const groups = (rule.pattern.exec(text) ?? []).slice(1).filter((group) => group !== undefined);
  const fill = (template: string): string => template.replace(/\$([12])/g, (_all, place) => groups[place - 1] ?? '');
  return { cause: fill(rule.cause), fix: fill(rule.fix) };
}
