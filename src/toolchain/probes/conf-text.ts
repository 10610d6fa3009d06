import { shellQuote } from '../../system/exec/command.js';
import { InputError } from '../../system/report/errors.js';
import { splitAssignment } from '../conf/arguments.js';
import type { Conf } from '../conf/types.js';
import { findVariable, variables } from '../conf/variables.js';
import { type Finding, provenance } from './findings.js';
import type { Measurements } from './measure.js';

function comment(text: string): string {
  return `# ${text.replace(/\s+/g, ' ')}`;
}

/** The assignment, followed by empty ones for the rest of its set, since OTP wants all of a set or none. */
function assignments(name: string, value: string, conf: Conf): string[] {
  const set = findVariable(name)?.set;
  const rest = variables.filter((other) => set && other.set === set && other.name !== name);
  const unset = rest.filter((other) => !(other.name in conf.variables));
  return [`${name}=${shellQuote(value)}`, ...unset.map((other) => `${other.name}=`)];
}

function findingLines({ probe, answer, ignored, value, given }: Finding, conf: Conf): string[] {
  const { question, variable, guess } = probe;
  if (answer === undefined) return [comment(`${question} Not measured; configure assumes ${guess}.`)];
  const head = comment(`${question} ${answer}${given ? `, but ${given.variable} is set above` : ''}`);
  if (ignored) return [head, '# OTP 25 and later do not read this.', `#${variable}=${answer}`];
  if (variable === undefined || value === undefined || given) return [head];
  if (findVariable(variable)) return [head, ...assignments(variable, value, conf)];
  return [head, `erl_xcomp_configure_flags="$erl_xcomp_configure_flags ${variable}=${value}"`];
}

/** A conf file that holds `conf` and the findings, each under its question. It is plain sh, as otp_build needs. */
export function confText(conf: Conf, measurements: Measurements, findings: Finding[], remarks: string[]): string {
  const flags = conf.args.filter((arg) => findVariable(splitAssignment(arg)?.[0] ?? '') === undefined);
  const unfit = flags.find((flag) => shellQuote(flag) !== flag);
  if (unfit !== undefined) {
    throw new InputError(
      `erl_xcomp_configure_flags cannot hold ${JSON.stringify(unfit)}: a shell splits it into words`,
      {
        hint: 'leave it out here, and give it to `otp-cross configure`',
      },
    );
  }
  const settings = Object.entries(conf.variables).filter(([name]) => findVariable(name)?.section !== 'system');
  const sections = [
    [
      comment(`Erlang/OTP for ${conf.host}. Written by \`otp-cross init\`, to be edited.`),
      '# Use it with `otp-cross configure --xcomp-conf=FILE`, or the same command of otp_build.',
    ],
    [
      `erl_xcomp_build=${shellQuote(conf.build ?? 'guess')}`,
      `erl_xcomp_host=${shellQuote(conf.host ?? '')}`,
      ...remarks.map(comment),
      `erl_xcomp_configure_flags=${flags.length > 0 ? shellQuote(flags.join(' ')) : ''}`,
      ...new Set(settings.flatMap(([name, value]) => assignments(name, value, conf))),
    ],
    [comment(`The rest was measured ${provenance(measurements)}.`)],
    ...findings.map((finding) => findingLines(finding, conf)),
  ];
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
