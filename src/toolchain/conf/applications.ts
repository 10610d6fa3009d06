import type { Target } from '../../target/table.js';
import { optionValue } from './arguments.js';
import type { Conf } from './types.js';

const tls: string[] = ['crypto', 'ssl', 'ssh'];

const applicationsOfOption: Record<string, string[]> = {
  ssl: tls,
  javac: ['jinterface'],
  'wx-config': ['wx'],
  wxdir: ['wx'],
};

/** The names that must not be among the applications that configure skips: every `--with-NAME`, and TLS by `--target`. */
export function requestedApplications(conf: Conf, target: Target | undefined): string[] {
  const wanted = (name: string): boolean => optionValue(conf, `with-${name}`) !== 'no';
  const named = conf.args.flatMap((arg) => /^--with-([\w-]+)/.exec(arg)?.[1] ?? []);
  const asked = [...named, ...(target === undefined ? [] : ['ssl'])].filter(wanted);
  const applications = asked.flatMap((name) => applicationsOfOption[name] ?? [name]).filter(wanted);
  return [...new Set(applications)].filter((name) => wanted('crypto') || !tls.includes(name));
}
