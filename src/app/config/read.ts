import { statSync } from 'node:fs';
import { parseTerms } from '../../readers/terms/parse.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { firstPresent, readUsersText } from '../source/files.js';
import type { Source } from '../source/types.js';
import type { CookieSyntax } from './cookie.js';
import { vmArgsCookies, withoutCookie } from './cookie.js';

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
  /** mix's script that sets the environment. */
  scripts: ConfigFile[];
}

/** How a platform's start scripts take their configuration. */
export interface ConfigStyle {
  /** mix's script that sets the environment, and how a cookie is written in it. */
  envScript: { name: string; cookie: CookieSyntax };
  /** The file as the target gets it. `file` is the user's own, and ends in `.src` if it has variables. */
  finish: (name: string, file: string, text: string) => ConfigFile;
}

function readSysConfig(file: string | undefined, style: ConfigStyle): ConfigFile {
  if (file === undefined) return { name: 'sys.config', text: '%% {Application, [{Key, Value}]}, with commas.\n[].\n' };
  const config = { ...style.finish('sys.config', file, readUsersText(file)), private: !(statSync(file).mode & 0o004) };
  const terms = config.name.endsWith('.src') ? [[]] : parseTerms(config.text, file);
  if (terms.length !== 1 || !Array.isArray(terms[0])) {
    throw new InputError('this is not one list', { file, hint: 'write [{Application, [{Key, Value}]}].' });
  }
  return config;
}

function readVmArgs({ vmArgs: file, name }: Source, style: ConfigStyle, context: Context): ConfigFile {
  if (file === undefined) return { name: 'vm.args', text: `# Flags for erl, such as -sname ${name}\n` };
  const text = withoutCookie(
    vmArgsCookies[file.endsWith('.src') ? 'vm.args.src' : 'vm.args'],
    file,
    readUsersText(file),
    context,
  );
  // The start command chooses these, and a service that has them cannot be supervised or stopped.
  return style.finish('vm.args', file, text.replace(/(?<=^|\s)-(detached|noinput|noshell)(?=\s|$)/g, ''));
}

/** The configuration as packages hold it: checked, in UTF-8, and with no fixed cookie. */
export function readConfig(source: Source, style: ConfigStyle, context: Context): Config {
  const { name, cookie } = style.envScript;
  const script = source.kind === 'mix' && source.release ? firstPresent(source.release.folder, [name]) : undefined;
  const [sysConfig, vmArgs] = [readSysConfig(source.sysConfig, style), readVmArgs(source, style, context)];
  return {
    sysConfig,
    vmArgs,
    // mix generates a sys.config that names the release's version, so an upgrade must replace it.
    editable: source.kind === 'mix' ? [vmArgs] : [sysConfig, vmArgs],
    scripts: script ? [{ name, text: withoutCookie(cookie, script, readUsersText(script), context) }] : [],
  };
}

/** The name that `vm.args` gives the node. */
export function nodeNameIn(vmArgs: string): { long: boolean; name: string } | undefined {
  const [, flag, name] = /^[^#\n]*?(?<!\S)-(s?name)\s+["']?([^\s"'#]+)/m.exec(vmArgs) ?? [];
  return name === undefined ? undefined : { long: flag === 'name', name };
}
