/** Changes to the inherited environment; `undefined` removes a variable. */
export type Environment = Record<string, string | undefined>;

export interface Command {
  file: string;
  args: string[];
  cwd?: string;
  env?: Environment;
  /** Of the folders that the command works in at once, the one that takes longest. */
  slowestFolder?: string;
}

/** One word for a POSIX shell, which reads it back as exactly `text`. */
export function shellQuote(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** A line that a POSIX shell runs with the same effect as the command. */
export function formatCommand({ file, args, cwd, env = {} }: Command): string {
  const entries = Object.entries(env);
  const changes = [
    ...entries.flatMap(([name, value]) => (value === undefined && name in process.env ? ['-u', name] : [])),
    ...entries.flatMap(([name, value]) => (value === undefined ? [] : [`${name}=${value}`])),
  ];
  const line = [...(changes.length > 0 ? ['env', ...changes] : []), file, ...args].map(shellQuote).join(' ');
  return cwd === undefined ? line : `(cd ${shellQuote(cwd)} && ${line})`;
}
