export interface Rule {
  /** Matches one line of a log, or of the failed test in `config.log`, as GCC, clang, GNU ld, gold or lld words it. */
  pattern: RegExp;
  /** Must also match that line, or one of the few around it. */
  near?: RegExp;
  /** Such lines, for the docs. */
  example: string;
  /** In both, `$1` and `$2` stand for the pattern's groups that took part in the match. */
  cause: string;
  fix: string;
  /** Configure says this after a test has failed, and what that test printed may match an earlier rule. */
  followsTest?: boolean;
  /** Finds out more about the tree in which the command ran, as words that follow the cause. */
  inquire?: (folder: string) => Promise<string>;
}

/** One pattern for the ways in which different tools say the same. */
export function anyOf(...wordings: RegExp[]): RegExp {
  return new RegExp(wordings.map(({ source }) => source).join('|'));
}

export function undefinedSymbol(name: RegExp): RegExp {
  return new RegExp(String.raw`(?:undefined reference to|error: undefined (?:hidden )?symbol:) \W?(${name.source})`);
}

export function missingHeader(name: RegExp): RegExp {
  return new RegExp(String.raw`error: \W?(${name.source})(?:: No such file|\W file not found)`);
}

export function undeclaredFunction(name: RegExp): RegExp {
  const wording = '(?:implicit declaration of|call to undeclared(?: library)?|implicitly declaring library) function';
  return new RegExp(String.raw`error: ${wording} \W{1,3}(${name.source})\b`);
}
