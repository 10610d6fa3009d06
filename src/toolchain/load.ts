import type { Tree } from '../otp/tree.js';
import type { Diagnostic } from '../system/report/errors.js';
import { acceptedVariables } from './conf/accepted.js';
import { evaluate } from './conf/evaluate.js';
import { findConf } from './conf/find.js';
import { addFile, addWords, inheritedConf } from './conf/merge.js';
import { hostIsBuild } from './conf/system.js';
import type { Conf } from './conf/types.js';
import { applyRules } from './rules/apply.js';
import type { Subject } from './rules/subject.js';

export interface ConfSource {
  /** A conf's path or name. */
  file?: string;
  /** Configure's flags and `VAR=VALUE` words. They follow the conf, but for those before an `--xcomp-conf=` word. */
  args: string[];
  tree?: Tree;
}

export interface LoadedConf {
  conf: Conf;
  diagnostics: Diagnostic[];
}

async function fromWords({ args, tree }: ConfSource): Promise<Subject> {
  const accepted = acceptedVariables(tree);
  const cross = args.some((arg) => /^--host(=|$)/.test(arg));
  const conf = addWords(inheritedConf(accepted, cross), args);
  if (tree && (await hostIsBuild(conf, tree))) {
    const { host: _host, build: _build, ...native } = conf;
    return { conf: native, words: args, accepted, tree };
  }
  return { conf: cross ? { build: 'guess', ...conf } : conf, words: args, accepted, tree };
}

async function fromFile(file: string, { args, tree }: ConfSource): Promise<Subject> {
  const accepted = acceptedVariables(tree);
  const position = args.findLastIndex((arg) => arg.startsWith('--xcomp-conf='));
  const earlier = args.filter((arg, index) => index < position && !arg.startsWith('--xcomp-conf='));
  const later = args.slice(position + 1);

  // otp_build has moved these from the environment into the arguments by the time that it sources the conf.
  const hidden = [...accepted.tools, ...accepted.target].map((name) => [name, undefined]);
  const env = { ...process.env, ...Object.fromEntries(hidden), ...(tree && { ERL_TOP: tree.root }) };
  const evaluation = await evaluate(file, env);
  const start = addWords(inheritedConf(accepted, true), earlier);
  const { conf, flags } = await addFile(start, { file, evaluation, env }, accepted, later);
  const words = [...earlier, ...flags.words, ...later];
  return { conf: addWords(conf, later), words, accepted, tree, source: { evaluation, env, flags } };
}

/** Evaluates a conf, merges it with the environment and the command line, and applies the rules that need no compiler. */
export async function loadConf(source: ConfSource): Promise<LoadedConf> {
  const named = source.args.findLast((arg) => arg.startsWith('--xcomp-conf='))?.slice('--xcomp-conf='.length);
  const name = source.file ?? named;
  const subject = await (name === undefined ? fromWords(source) : fromFile(findConf(name, source.tree), source));
  return { conf: subject.conf, diagnostics: await applyRules(subject) };
}
