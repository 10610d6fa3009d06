import type { Bundle } from '../../../app/runtime/platform.js';
import { installFolder } from './erlsrv.js';

type Variable = [name: string, value: string];

/** Such a value names a place on the target, and is expanded there. */
const place: RegExp = /\{installDir\}|^%[A-Za-z_]\w*%(?![^\\;])/;

/** These are read before erl comes to its flags, or by the C runtime, which does not see what a flag sets. */
const readEarly: RegExp = /^(ERL_\w+|PATH|TZ|OPENSSL_\w+)$/i;

/** erl takes these for its own wherever they stand. */
const ownWords: string[] = ['--', '-extra', '-args_file'];

/** cmd reads a batch file in the console's code page, and has no way to quote some characters. */
function fitsBatchFile(value: string): boolean {
  return /^[ -~]{1,4000}$/.test(value) && !/["^]/.test(value);
}

function staysWithErlsrv([name, value]: Variable): boolean {
  return readEarly.test(name) || place.test(value) || ownWords.includes(value);
}

/** One word of a file of flags. Nothing is special between single quotes. */
function flagsQuote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

function flagsFor(variables: Variable[]): string {
  return variables.map(([name, value]) => `-env ${name} ${flagsQuote(value)}\n`).join('');
}

function variablesOf({ service }: Bundle): Variable[] {
  return Object.entries(service?.env ?? {});
}

/**
 * How the service gets `service.env`. Every user can read erlsrv's settings, so a variable is there only if it must be.
 * The others are in `file`, a private file of flags.
 */
export function serviceVariables(bundle: Bundle): { env: Record<string, string>; file?: string } {
  const all = variablesOf(bundle);
  const file = all.every(staysWithErlsrv) ? undefined : `releases/${bundle.source.version}/service.args`;
  return { env: Object.fromEntries(all.filter(staysWithErlsrv)), file };
}

/** The private files that give `service.env` to the service and to the commands, by their paths in the bundle. */
export function variableFiles(bundle: Bundle): Record<string, string> {
  const [all, release] = [variablesOf(bundle), `releases/${bundle.source.version}`];
  const files: Record<string, string> = {};
  const { file } = serviceVariables(bundle);
  if (file) files[file] = flagsFor(all.filter((variable) => !staysWithErlsrv(variable)));
  const lines = all.map(([name, value]) => {
    if (fitsBatchFile(value)) {
      const text = place.test(value) ? value.replaceAll(installFolder, '%RELEASE_ROOT%') : value.replaceAll('%', '%%');
      return `if not defined ${name} set "${name}=${text}"\r\n`;
    }
    files[`${release}/service-${name}.args`] = flagsFor([[name, value]]);
    return `if not defined ${name} set release_flags=%release_flags% -args_file "%REL_VSN_DIR%\\service-${name}.args"\r\n`;
  });
  return lines.length > 0 ? { ...files, [`${release}/service.cmd`]: lines.join('') } : files;
}
