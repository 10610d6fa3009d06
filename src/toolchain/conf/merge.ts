import { namesSecret } from '../../system/exec/command.js';
import type { Accepted } from './accepted.js';
import { splitAssignment, splitWords, withFlags } from './arguments.js';
import type { Evaluation } from './evaluate.js';
import { type FlagWords, splitFlags } from './flag-words.js';
import type { Conf } from './types.js';
import { confVariableNames, findVariable, namesIn, variables } from './variables.js';

/** What the shell sets by itself, and the locale, which stays C so that logs can be read. */
const notExported: Set<string> = new Set(['PWD', 'OLDPWD', 'SHLVL', 'OPTIND', 'PPID', 'IFS', '_', 'LC_ALL']);

function cleanValue(name: string, value: string): string {
  return findVariable(name)?.kind === 'yes-no' && /^\s*(yes|no)\s*$/i.test(value) ? value.trim().toLowerCase() : value;
}

/** A word of the command line, with `YES` and the manual's spellings put as configure needs them. */
function cleanWord(word: string): string {
  const [given, value = ''] = splitAssignment(word) ?? [];
  if (given === undefined) return word;
  const name = variables.find(({ oldName }) => oldName === given)?.name ?? given;
  return `${name}=${cleanValue(name, value)}`;
}

/** Moves variables into the arguments. otp_build does that with `echo`, which squeezes white space. */
function addVariables(conf: Conf, names: string[], lookUp: (name: string) => string | undefined): Conf {
  const merged = { ...conf, args: [...conf.args], variables: { ...conf.variables } };
  for (const name of names) {
    const value = cleanValue(name, lookUp(name) ?? '');
    if (splitWords(value).length === 0) continue;
    merged.variables[name] = value;
    if (findVariable(name)?.section !== 'system') merged.args.push(splitWords(`${name}=${value}`).join(' '));
  }
  return merged;
}

/** Adds configure's words, taking `--host` and `--build` out of them. */
export function addWords(conf: Conf, words: string[]): Conf {
  const merged = { ...conf, lines: { ...conf.lines }, variables: { ...conf.variables } };
  const rest: string[] = [];
  for (let index = 0; index < words.length; index += 1) {
    const word = words[index] as string;
    const [, name, value] = /^--(host|build)(?:=(.*))?$/s.exec(word) ?? [];
    if (name !== 'host' && name !== 'build') rest.push(cleanWord(word));
    else {
      merged[name] = value ?? words[++index] ?? '';
      merged.variables[`erl_xcomp_${name}`] = merged[name];
      delete merged.lines[`erl_xcomp_${name}`];
    }
  }
  return withFlags(merged, rest);
}

/** The variables that the caller exported, which otp_build puts before all else. */
export function inheritedConf({ tools, target }: Accepted, cross: boolean): Conf {
  const empty = { variables: {}, lines: {}, exports: {}, args: [] };
  return addVariables(empty, cross ? [...tools, ...target] : tools, (name) => process.env[name]);
}

function exportsOf({ values, exported, executed }: Evaluation, before: NodeJS.ProcessEnv): Conf['exports'] {
  const assigned = new Set(executed.map(({ name }) => name));
  const changes: [string, string | null][] = [];
  for (const name of new Set([...exported, ...Object.keys(before)])) {
    if (notExported.has(name) || confVariableNames.includes(name) || !/^[A-Za-z_]\w*$/.test(name)) continue;
    const value = exported.has(name) ? values.get(name) : undefined;
    // An export that changes nothing here still has to reach a later command, which may run in another shell.
    // A secret of the caller's is not stored for that, and has to be set there too.
    const kept = value !== undefined && assigned.has(name) && !namesSecret(name);
    if (value !== before[name] || kept) changes.push([name, value ?? null]);
  }
  return Object.fromEntries(changes);
}

/** The line that last set a variable. For `${NAME:=VALUE}` and `eval`, which are not traced, the text tells. */
export function lineOf({ executed, syntax }: Evaluation, name: string): number | undefined {
  const traced = executed.findLast((assignment) => assignment.name === name);
  if (traced) return traced.line;
  const pattern = new RegExp(`\\$\\{${name}:?=|\\beval\\b.*\\b${name}=`);
  return syntax.code.findLastIndex((line) => pattern.test(line)) + 1 || undefined;
}

export interface Sourced {
  file: string;
  evaluation: Evaluation;
  /** The environment that the conf ran in. */
  env: NodeJS.ProcessEnv;
}

/** Adds what the conf file set: first its flags, then its variables. `later` are the words that will follow. */
export async function addFile(
  start: Conf,
  { file, evaluation, env }: Sourced,
  { tools, target }: Accepted,
  later: string[],
): Promise<{ conf: Conf; flags: FlagWords }> {
  const { values } = evaluation;
  const spelling = (name: string): string => (values.get(name) ? name : (findVariable(name)?.oldName ?? name));
  const names = [...namesIn('system'), ...tools, ...target];
  const own = addVariables({ ...start, args: [], variables: {} }, names, (name) => values.get(spelling(name)));
  const flags = await splitFlags(file, evaluation, [...start.args, ...own.args, ...later]);

  const { erl_xcomp_host: host = start.host, erl_xcomp_build: build = start.build } = own.variables;
  const flagged = addWords({ ...start, file, host, build, exports: exportsOf(evaluation, env) }, flags.words);
  const conf = {
    ...flagged,
    args: [...flagged.args, ...own.args],
    variables: { ...flagged.variables, ...own.variables },
  };
  for (const name of Object.keys(conf.variables)) {
    const inFlags = flags.words.some((word) => word.startsWith(`${name}=`));
    const setter = name in own.variables ? spelling(name) : inFlags ? 'erl_xcomp_configure_flags' : undefined;
    const line = setter && lineOf(evaluation, setter);
    if (line) conf.lines[name] = line;
  }
  // An empty DED_LDFLAGS is dropped like any other, and yet may be the line to mend.
  const emptied = 'DED_LDFLAGS' in conf.variables ? undefined : lineOf(evaluation, 'DED_LDFLAGS');
  if (emptied) conf.lines.DED_LDFLAGS = emptied;
  return { conf, flags };
}
