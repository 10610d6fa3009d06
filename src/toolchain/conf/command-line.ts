/**
 * Puts `--xcomp-conf` back among configure's `words`, where it stood in `commandLine`.
 * The place matters as it does to otp_build: the conf overrides the words before it.
 */
export function placeConf(words: string[], file: string | undefined, commandLine: string[]): string[] {
  if (file === undefined) return words;
  const position = commandLine.findLastIndex((arg) => /^--xcomp-conf(=|$)/.test(arg));
  let earlier = 0;
  for (const arg of commandLine.slice(0, Math.max(0, position))) if (arg === words[earlier]) earlier += 1;
  return words.toSpliced(earlier, 0, `--xcomp-conf=${file}`);
}
