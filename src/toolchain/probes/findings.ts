import type { Diagnostic } from '../../system/report/errors.js';
import { splitAssignment, splitWords } from '../conf/arguments.js';
import type { Conf } from '../conf/types.js';
import { findVariable } from '../conf/variables.js';
import { configureWorkarounds } from '../workarounds/select.js';
import type { Measurements } from './measure.js';
import { type Probe, probes } from './table.js';

/** What one probe's answer means for a conf. */
export interface Finding {
  probe: Probe;
  /** Absent when configure is left to guess. */
  answer?: string;
  /** Whether this OTP release does not read the probe's variable. */
  ignored: boolean;
  /** The value that the answer calls for in the probe's variable. */
  value?: string;
  /** The user's own setting, which stays. */
  given?: { variable: string; value: string };
}

/** Autoconf's cache variables are not conf variables: they reach configure as arguments or through the environment. */
function settingOf(conf: Conf, name: string): string | undefined {
  const argument = conf.args.map(splitAssignment).findLast((pair) => pair?.[0] === name)?.[1];
  if (!name.includes('_cv_')) return argument;
  return argument ?? (name in conf.exports ? (conf.exports[name] ?? undefined) : process.env[name]);
}

/** A finding for each probe. `major` is the OTP release, which may no longer read a probe's variable. */
export function findingsFor(conf: Conf, { answers }: Measurements, major: number): Finding[] {
  const unread = configureWorkarounds(major, { conf, answers }).flatMap(({ ignores }) => ignores ?? []);
  return probes.map((probe) => {
    const name = probe.variable ?? '';
    const ignored = unread.includes(name) || major >= (findVariable(name)?.ignoredFrom ?? Number.POSITIVE_INFINITY);
    const answer = answers[probe.name];
    const value = answer === undefined || probe.values === undefined ? answer : probe.values[answer];
    const given = [probe.variable ?? [], probe.rivals ?? []]
      .flat()
      .flatMap((variable) => {
        const setting = conf.variables[variable] ?? settingOf(conf, variable);
        return setting === undefined ? [] : [{ variable, value: setting }];
      })
      .at(0);
    return { probe, answer, ignored, value: ignored ? undefined : probe.variable && value, given };
  });
}

/** How the answers were got, to follow the word "measured". */
export function provenance({ runner }: Measurements): string {
  if (runner === undefined) return 'from the compiler alone';
  const phrases = {
    qemu: `under QEMU (${runner.label}: the target's libc on this machine's kernel)`,
    native: 'on this machine',
    command: `with ${runner.label}`,
    remote: `through ${runner.label}`,
  };
  return phrases[runner.kind];
}

/** Warnings for settings that a probe contradicts, for what the target lacks, and for what stays guessed. */
export function warningsFor(conf: Conf, measurements: Measurements, findings: Finding[]): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const add = (code: string, text: { message: string; hint: string }, variable: string | null = null): void => {
    const line = (variable !== null && conf.lines[variable]) || null;
    warnings.push({ severity: 'warning', code, file: (line && conf.file) || null, line, variable, ...text });
  };
  for (const { probe, answer, value, given } of findings) {
    if (answer === 'no' && probe.ifNo) add('target-lacks', probe.ifNo);
    // A rival of a flag variable, such as GETCONF, has no value to compare.
    const comparable = given && (probe.values === undefined || given.variable === probe.variable);
    if (!comparable || value === undefined || splitWords(given.value).includes(value)) continue;
    const measured = `${probe.question} Measured ${provenance(measurements)}: ${answer}`;
    const message = `${given.variable}=${given.value} is kept, but a probe disagrees. ${measured}`;
    const hint = probe.values ? `add ${value} to it` : `unless you know better, remove it or set it to ${value}`;
    add('probe-contradicts', { message, hint }, given.variable);
  }
  const open = findings.filter(({ probe, answer, given, ignored }) => probe.variable && !answer && !given && !ignored);
  if (measurements.obstacle && open.length > 0) {
    const guesses = open.map(({ probe }) => `    ${probe.variable}: ${probe.guess}`);
    const message = [measurements.obstacle.message, '  so configure guesses', ...guesses].join('\n');
    add('not-measured', { message, hint: measurements.obstacle.hint });
  }
  return warnings;
}
