import { configureTests } from '../conf/accepted.js';
import { splitAssignment, splitWords } from '../conf/arguments.js';
import { type Finding, flagSource, quote } from '../conf/finding.js';
import { systemOf } from '../conf/system.js';
import type { Subject } from './subject.js';

function mandatoryApplications({ conf, tree }: Subject): string[] {
  const optional = tree !== undefined && tree.major <= 18 ? ['erl_interface'] : (systemOf(conf).doesWithout ?? []);
  return ['kernel', 'stdlib', 'sasl', 'compiler', 'erl_interface'].filter((name) => !optional.includes(name));
}

function checkWord(word: string, previous: string, mandatory: string[]): Finding | undefined {
  const application = mandatory.find((name) => word === `--without-${name}`);
  if (application !== undefined) {
    const message = `${word} turns off ${application}, which is a mandatory application`;
    return { code: 'mandatory-application', message, hint: `remove ${word}` };
  }
  // Options such as --prefix may have their value in the next word; --with and --enable never do.
  const isValue = /^--?(?!with|enable|disable)\w[\w-]*$/.test(previous);
  if (word.startsWith('-') || splitAssignment(word) !== undefined || isValue) return undefined;
  const message = `configure would take ${quote(word)} for the name of a machine`;
  const hint = /^--(with|enable)-[^=]*$/.test(previous)
    ? `write ${previous}=${word}, or start the flag with --`
    : 'start a flag with --, and quote a value that has spaces';
  return { code: 'stray-word', message, hint };
}

function checkQuoting({ source }: Subject): Finding[] {
  const variable = 'erl_xcomp_configure_flags';
  if (source?.flags.error !== undefined) {
    const message = `the shell cannot split ${variable} into words: ${source.flags.error}`;
    return [{ code: 'syntax', variable, message, hint: 'pair the quotes inside it, and quote any ( ) ; & | < >' }];
  }
  if (!source?.flags.quotesLost) return [];
  const message = `otp-cross honours the quotes inside ${variable}, but otp_build would hand them to configure`;
  const hint = 'set variables on lines of their own, and leave out needless quotes';
  return [{ severity: 'warning', code: 'quoted-flags', variable, message, hint }];
}

function checkOptimisation({ conf, tree }: Subject): Finding[] {
  const { CFLAGS } = conf.variables;
  if (CFLAGS === undefined || splitWords(CFLAGS).some((word) => word.startsWith('-O'))) return [];
  if (!systemOf(conf).links || !configureTests(tree, 'CFLAGS must contain a -O flag')) return [];
  const message = `CFLAGS has no -O level, which the configure of ${tree ? `OTP ${tree.version}` : 'current OTP'} refuses`;
  const hint = 'add -O2, or -O0 for no optimisation';
  return [{ severity: tree ? 'error' : 'warning', code: 'no-optimisation', variable: 'CFLAGS', message, hint }];
}

/** Arguments that configure would refuse. Those that it merely does not know pass, as they do with otp_build. */
export function checkFlags(subject: Subject): Finding[] {
  const { conf, words } = subject;
  const refused = words.flatMap((word, index) => {
    const finding = checkWord(word, words[index - 1] ?? '', mandatoryApplications(subject));
    return finding ? [{ ...finding, variable: flagSource(conf, word) }] : [];
  });
  return [...refused, ...checkQuoting(subject), ...checkOptimisation(subject)];
}
