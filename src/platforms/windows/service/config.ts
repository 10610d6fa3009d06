import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lineAt } from '../../../app/config/cookie.js';
import type { ConfigFile } from '../../../app/config/read.js';
import type { Bundle } from '../../../app/runtime/platform.js';
import { firstPresent } from '../../../app/source/files.js';
import { InputError } from '../../../system/report/errors.js';

/** erlsrv runs no script that could choose between a default and an edited copy. */
export const configFolder: string = 'etc';

const variable: RegExp = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** erlsrv runs no script that could fill variables in. */
function withDefaults(file: string, text: string): string {
  return text.replace(variable, (_all, name: string, fallback: string | undefined, index: number) => {
    if (fallback !== undefined) return fallback;
    const hint = `give it a default, as \${${name}:-VALUE}, or name a plain file in the project file's app`;
    throw new InputError(`\${${name}} cannot be filled in on Windows`, { file, line: lineAt(text, index), hint });
  });
}

function finishFlags(text: string): string {
  // Nothing fills such a cookie in here, so it would be the same everywhere.
  const safe = text.replace(/-setcookie\s+\S*\$\{\S*/g, '');
  // erlsrv stops a service through its shell, and would take one that detaches for dead.
  return safe.replace(/(?<=^|\s)-(detached|noinput|noshell)(?=\s|$)/g, '');
}

export function finish(name: string, file: string, text: string): ConfigFile {
  if (name === 'sys.config' && /^%.*RUNTIME_CONFIG=true/m.test(text)) {
    const hint = 'set reboot_system_after_config to false';
    throw new InputError('a release that restarts after runtime.exs cannot be packaged for Windows', { file, hint });
  }
  const finished = name === 'vm.args' ? finishFlags(text) : text;
  return { name, text: file.endsWith('.src') ? withDefaults(file, finished) : finished };
}

/** A `sys.config` includes files by their paths from its own folder, so those that lay beside it go with it. */
export function copyIncludedConfig({ source, config }: Bundle, dir: string): void {
  for (const [, named = ''] of config.sysConfig.text.matchAll(/"(\w[\w./-]*)"/g)) {
    const path = named.replace(/(\.config)?$/, '.config');
    const [from, to] = [firstPresent(join(dir, 'releases', source.version), [path]), join(dir, configFolder, path)];
    if (from === undefined || path.includes('..') || existsSync(to)) continue;
    mkdirSync(dirname(to), { recursive: true });
    copyFileSync(from, to);
  }
}
