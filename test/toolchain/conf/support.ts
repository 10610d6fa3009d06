import { join } from 'node:path';
import { execaSync } from 'execa';
import { checkConf } from '../../../src/commands/check.js';
import { readTree } from '../../../src/otp/tree.js';
import { confVariableNames } from '../../../src/toolchain/conf/variables.js';
import { loadConf } from '../../../src/toolchain/load.js';
import { scratch } from '../../support/cli.js';

for (const name of confVariableNames) delete process.env[name];

/** Three lines, so that what a test adds begins on line 4. */
export const head =
  'erl_xcomp_build=guess\nerl_xcomp_host=powerpc-linux-gnu\nerl_xcomp_configure_flags=--without-termcap\n';

export const confFile = (text) => join(scratch({ 'board.conf': text }), 'board.conf');
export const load = (text, args = [], tree = undefined) => loadConf({ file: confFile(text), args, tree });
export const check = (text, options = {}) => checkConf({ xcompConf: confFile(text), ...options });

/** Each diagnostic as `LINE SEVERITY CODE`. */
export const brief = ({ diagnostics }) => diagnostics.map(({ line, severity, code }) => `${line} ${severity} ${code}`);
export const said = ({ diagnostics }) => diagnostics.map(({ message, hint }) => `${message} ${hint}`).join('\n');

/** A tree with nothing but a version and the given files. */
export const treeWith = (version, files = {}) =>
  readTree(scratch({ OTP_VERSION: version, 'Makefile.in': '', 'erts/vsn.mk': '', 'lib/README': '', ...files }));

export async function withEnvironment(added, work) {
  const before = { ...process.env };
  Object.assign(process.env, added);
  try {
    return await work();
  } finally {
    for (const name of Object.keys(added)) delete process.env[name];
    Object.assign(process.env, before);
  }
}

/** The conf variables that plain sh has after sourcing the file. */
export function valuesFromSh(file) {
  const script = `. "$0" >/dev/null; printf '%s\\0' ${confVariableNames.map((name) => `"\${${name}-}"`).join(' ')}`;
  const values = execaSync('sh', ['-c', script, file]).stdout.split('\0');
  return Object.fromEntries(
    confVariableNames.map((name, index) => [name, values[index]]).filter(([, value]) => value.trim()),
  );
}
