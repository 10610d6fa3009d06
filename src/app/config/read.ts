import { parseTerms } from '../../readers/terms/read.js';
import type { RunOptions } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { firstPresent, readUsersText } from '../source/files.js';
import type { Source } from '../source/types.js';
import { lineAt, withoutCookie } from './cookie.js';

export interface ConfigFile {
  /** With `.src` where the start script fills in variables. */
  name: string;
  text: string;
}

export interface Config {
  sysConfig: ConfigFile;
  vmArgs: ConfigFile;
  /** Those of the two that the user may edit on the target. */
  editable: ConfigFile[];
  /** mix's `env.sh` or `env.bat`. */
  scripts: ConfigFile[];
}

type Platform = 'unix' | 'windows';

const variable: RegExp = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** Windows has no awk, and erlsrv runs no script. */
function withDefaults(file: string, text: string): string {
  return text.replace(variable, (_all, name: string, fallback: string | undefined, index: number) => {
    if (fallback !== undefined) return fallback;
    const hint = `give it a default, as \${${name}:-VALUE}, or name a plain file in the project file's app`;
    throw new InputError(`\${${name}} cannot be filled in on Windows`, { file, line: lineAt(text, index), hint });
  });
}

function finish(name: string, file: string, text: string, platform: Platform): ConfigFile {
  if (!file.endsWith('.src')) return { name, text };
  return platform === 'unix' ? { name: `${name}.src`, text } : { name, text: withDefaults(file, text) };
}

function readSysConfig(file: string | undefined, platform: Platform): ConfigFile {
  if (file === undefined) return { name: 'sys.config', text: '%% {Application, [{Key, Value}]}, with commas.\n[].\n' };
  // The text is UTF-8 by now, whatever it says.
  const text = readUsersText(file).replace(/^(%.*coding\s*[:=]\s*)latin-1/im, '$1utf-8');
  if (platform === 'windows' && /^%.*RUNTIME_CONFIG=true/m.test(text)) {
    const hint = 'set reboot_system_after_config to false';
    throw new InputError('a release that restarts after runtime.exs cannot be packaged for Windows', { file, hint });
  }
  const config = finish('sys.config', file, text, platform);
  const terms = config.name.endsWith('.src') ? [[]] : parseTerms(config.text, file);
  if (terms.length !== 1 || !Array.isArray(terms[0])) {
    throw new InputError('this is not one list', { file, hint: 'write [{Application, [{Key, Value}]}].' });
  }
  return config;
}

function readVmArgs({ vmArgs: file, name }: Source, platform: Platform, options: RunOptions): ConfigFile {
  if (file === undefined) return { name: 'vm.args', text: `# Flags for erl, such as -sname ${name}\n` };
  const text = withoutCookie(file.endsWith('.src') ? 'vm.args.src' : 'vm.args', file, readUsersText(file), options);
  // The start command chooses these, and a service that has them cannot be supervised or stopped.
  return finish('vm.args', file, text.replace(/(?<=^|\s)-(detached|noinput|noshell)(?=\s|$)/g, ''), platform);
}

/** The configuration as packages hold it: checked, in UTF-8, and with no fixed cookie. */
export function readConfig(source: Source, platform: Platform, options: RunOptions): Config {
  const name = platform === 'unix' ? 'env.sh' : 'env.bat';
  const script = source.kind === 'mix' && source.release ? firstPresent(source.release.folder, [name]) : undefined;
  const [sysConfig, vmArgs] = [readSysConfig(source.sysConfig, platform), readVmArgs(source, platform, options)];
  return {
    sysConfig,
    vmArgs,
    // mix generates a sys.config that names the release's version, so an upgrade must replace it.
    editable: source.kind === 'mix' ? [vmArgs] : [sysConfig, vmArgs],
    scripts: script ? [{ name, text: withoutCookie(name, script, readUsersText(script), options) }] : [],
  };
}

/** The name that `vm.args` gives the node. */
export function nodeNameIn(vmArgs: string): { long: boolean; name: string } | undefined {
  const [, flag, name] = /^[^#\n]*?(?<!\S)-(s?name)\s+["']?([^\s"'#]+)/m.exec(vmArgs) ?? [];
  return name === undefined ? undefined : { long: flag === 'name', name };
}
