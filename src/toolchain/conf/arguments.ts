import type { Conf } from './types.js';
import { findVariable } from './variables.js';

/** The arguments of the target's configure, as otp_build gives them. */
export function configureArguments({ host, build, args }: Conf, guessedBuild: string): string[] {
  const buildFlag = build === undefined ? [] : [`--build=${build === 'guess' ? guessedBuild : build}`];
  const noCache = '--cache-file=/dev/null';
  return host === undefined ? [noCache, ...buildFlag, ...args] : [...buildFlag, `--host=${host}`, ...args, noCache];
}

/** The name and value of a `VAR=VALUE` word. */
export function splitAssignment(word: string): [name: string, value: string] | undefined {
  const name = /^([A-Za-z_]\w*)=/.exec(word)?.[1];
  return name === undefined ? undefined : [name, word.slice(name.length + 1)];
}

/** The conf with more arguments at the end, where they override earlier ones. */
export function withFlags(conf: Conf, flags: string[]): Conf {
  const variables = { ...conf.variables };
  const lines = { ...conf.lines };
  for (const [name, value] of flags.map(splitAssignment).filter((pair) => pair !== undefined)) {
    if (findVariable(name) === undefined) continue;
    delete lines[name];
    if (value === '') delete variables[name];
    else variables[name] = value;
  }
  return { ...conf, variables, lines, args: [...conf.args, ...flags] };
}

/** The conf with more variables, which override its own. Empty ones are dropped, as otp_build drops them. */
export function withVariables(conf: Conf, added: Record<string, string>): Conf {
  const words = Object.entries(added).flatMap(([name, value]) => (value === '' ? [] : [`${name}=${value}`]));
  return withFlags(conf, words);
}

/**
 * What configure makes of an option such as `with-ssl` or `enable-jit`: `yes`, `no` for its `--without-` or
 * `--disable-` form, the value after `=`, or nothing if it is not given. The last one counts.
 */
export function optionValue({ args }: Conf, option: string): string | undefined {
  const off = `--${option.replace(/^with-/, 'without-').replace(/^enable-/, 'disable-')}`;
  const last = args.findLast((arg) => arg === off || arg.split('=', 1)[0] === `--${option}`);
  if (last === undefined) return undefined;
  if (last === off) return 'no';
  return last.includes('=') ? last.slice(last.indexOf('=') + 1) : 'yes';
}

/** Splits a value as the shell splits an unquoted variable. */
export function splitWords(value: string = ''): string[] {
  return value.split(/[ \t\n]+/).filter((word) => word !== '');
}
