/** Changes to the inherited environment; `undefined` removes a variable. */
export type Environment = Record<string, string | undefined>;

export interface Command {
  file: string;
  args: string[];
  cwd?: string;
  env?: Environment;
  /** The variables of `env` whose values are a user's, and so are never shown or logged. */
  secrets?: string[];
}

/** One word for a POSIX shell, which reads it back as exactly `text`. */
export function shellQuote(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

function lineOf({ file, args, cwd, env = {} }: Command, quoteValue: (name: string, value: string) => string): string {
  const entries = Object.entries(env);
  const changes = [
    ...entries.flatMap(([name, value]) => (value === undefined && name in process.env ? ['-u', shellQuote(name)] : [])),
    ...entries.flatMap(([name, value]) => (value === undefined ? [] : [quoteValue(name, value)])),
  ];
  const line = [...(changes.length > 0 ? ['env', ...changes] : []), ...[file, ...args].map(shellQuote)].join(' ');
  return cwd === undefined ? line : `(cd ${shellQuote(cwd)} && ${line})`;
}

/** A line that a POSIX shell runs with the same effect as the command. It may hold secrets: to print one, use `showCommand`. */
export function formatCommand(command: Command): string {
  return lineOf(command, (name, value) => shellQuote(`${name}=${value}`));
}

/** Whether a variable's name says that it holds a secret. Autoconf's answers, in lower case, do not. */
export function namesSecret(name: string): boolean {
  return /COOKIE|SECRET|TOKEN|PASS(W|PHRASE|$)|CREDENTIAL|(^|_)(API)?KEY(_|$)|(^|_)AUTH(_|$)/.test(name);
}

function withoutCredentials(text: string): string {
  return text.replace(/(-setcookie\s+)\S+/g, '$1***').replace(/(:\/\/)[^\s/@]+@/g, '$1***@');
}

export function holdsSecret(name: string, value: string): boolean {
  return namesSecret(name) || withoutCredentials(value) !== value;
}

/** The line for a log, `--verbose` or `--dry-run`. A secret, or a value of the caller's, stands there as `"$NAME"`. */
export function showCommand(command: Command): string {
  const { args, secrets = [] } = command;
  const shown = args.map((arg, index) => (args[index - 1] === '-setcookie' ? '***' : withoutCredentials(arg)));
  return lineOf({ ...command, args: shown }, (name, value) => {
    const [inherited, reference] = [process.env[name], `"$${name}"`];
    if (secrets.includes(name) || namesSecret(name) || value === inherited) return `${shellQuote(name)}=${reference}`;
    // We add flags of our own to the caller's.
    const parts = inherited && /^ERL_\w*FLAGS$/.test(name) ? value.split(inherited) : [value];
    parts[0] = `${name}=${parts[0]}`;
    return parts.map((part) => part && shellQuote(withoutCredentials(part))).join(reference);
  });
}
