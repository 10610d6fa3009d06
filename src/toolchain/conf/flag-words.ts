import { splitWords } from './arguments.js';
import { type Evaluation, runShell } from './evaluate.js';
import { confVariableNames } from './variables.js';

export interface FlagWords {
  words: string[];
  /** Why the shell could not read them. */
  error?: string;
  /** Whether they have quotes that otp_build would pass on as characters. */
  quotesLost?: boolean;
}

/** otp_build escapes a word with any other character, and then runs the whole configure line through `eval`. */
const needsEval = (word: string): boolean => /[^A-Za-z0-9~/=_+-]/.test(word);

/** The words of `erl_xcomp_configure_flags`. How otp_build reads them depends on configure's `otherArgs`. */
export async function splitFlags(file: string, { values }: Evaluation, otherArgs: string[]): Promise<FlagWords> {
  const words = splitWords(values.get('erl_xcomp_configure_flags'));
  const evaluated = otherArgs.some(needsEval);
  const quoted = words.some((word) => /["']/.test(word));
  const plain = words.every((word) => /^[\w@%+=:,./-]+$/.test(word));
  if (plain || !(evaluated || quoted)) return { words };

  const env = {
    ...Object.fromEntries(values),
    ...Object.fromEntries(confVariableNames.map((name) => [name, undefined])),
  };
  const script = `set -f; set -- ${words.join(' ')}\nfor word do printf '%s\\0' "$word"; done`;
  const { exitCode, stdout, stderr } = await runShell(script, file, env);
  if (exitCode === 0 && stderr === '') return { words: stdout.split('\0').slice(0, -1), quotesLost: !evaluated };
  return { words: [], error: stderr.split('\n', 1)[0]?.replace(/^.*?\d+: /, '') };
}
