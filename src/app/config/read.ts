import { statSync } from 'node:fs';
import { parseTerms } from '../../readers/terms/parse.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { readUsersText } from '../source/files.js';
import type { Source } from '../source/types.js';
import { withoutCookies } from './cookie.js';

export interface ConfigFile {
  /** With `.src` where the start script fills in variables. */
  name: string;
  text: string;
  /** Only the service's account may read it. */
  private?: boolean;
}

export interface Config {
  sysConfig: ConfigFile;
  vmArgs: ConfigFile;
  /** Those of the two that the user may edit on the target. */
  editable: ConfigFile[];
  /** relx has named the node after the release, since the project has no `vm.args`. */
  hasDefaultName: boolean;
}

/** How a platform's start scripts take their configuration. */
export interface ConfigStyle {
  /** The file as the target gets it. `file` is the user's own, and ends in `.src` if it has variables. */
  finish: (name: string, file: string, text: string) => ConfigFile;
}

/** Far above any real file of flags, which a shell script reads at each start. */
export const maxFlagsBytes: number = 100_000;

export function isPrivate(file: string | Buffer): boolean {
  return (statSync(file).mode & 0o004) === 0;
}

function readSysConfig(file: string | undefined, style: ConfigStyle): ConfigFile {
  if (file === undefined) return { name: 'sys.config', text: '%% {Application, [{Key, Value}]}, with commas.\n[].\n' };
  const config = style.finish('sys.config', file, readUsersText(file, 'erlang'));
  // A plain file has variables too, for RELX_REPLACE_OS_VARS.
  const terms = config.text.includes('${') ? [[]] : parseTerms(config.text, file);
  if (terms.length !== 1 || !Array.isArray(terms[0])) {
    throw new InputError('this is not one list', { file, hint: 'write [{Application, [{Key, Value}]}].' });
  }
  return { ...config, private: isPrivate(file) };
}

/** The configuration as packages hold it: checked, in UTF-8, and with no fixed cookie. */
export function readConfig(
  { name, language, vmArgs: file, ...source }: Pick<Source, 'name' | 'language' | 'sysConfig' | 'vmArgs'>,
  style: ConfigStyle,
  context?: Context,
): Config {
  const flags = file ? readUsersText(file, 'shell', maxFlagsBytes) : `# Flags for erl, such as -sname ${name}\n`;
  const hasDefaultName = ['sname', 'setcookie'].every((flag) => flags.includes(`\n-${flag} ${name}\n`));
  const text = withoutCookies('flags', file ?? '', flags, hasDefaultName ? undefined : context);
  const vmArgs = { ...style.finish('vm.args', file ?? '', text), private: file !== undefined && isPrivate(file) };
  const sysConfig = readSysConfig(source.sysConfig, style);
  // mix generates a sys.config that names the release's version, so an upgrade must replace it.
  return { sysConfig, vmArgs, hasDefaultName, editable: language === 'elixir' ? [vmArgs] : [sysConfig, vmArgs] };
}

/** The name that `vm.args` gives the node. */
export function nodeNameIn(vmArgs: string): { long: boolean; name: string } | undefined {
  const [, flag, name] = /^[^#\n]*?(?<!\S)-(s?name)\s+["']?([^\s"'#]+)/m.exec(vmArgs) ?? [];
  return name === undefined ? undefined : { long: flag === 'name', name };
}
