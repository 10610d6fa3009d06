import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { digestOf, digestOfFile } from '../../src/system/files/digest.js';
import { walk } from '../../src/system/files/walk.js';
import { scratch } from '../support/cli.js';

export const quiet = { onMessage: () => {} };
export const ppcGcc = 'powerpc-linux-gnu-gcc';
export const emptyMain = 'int main(void) { return 0; }';

export function compile(compiler, source, flags = [], output = join(scratch(), 'program')) {
  mkdirSync(dirname(output), { recursive: true });
  execaSync(compiler, ['-x', 'c', '-', '-x', 'none', '-o', output, ...flags], { input: source });
  return output;
}

export function put(root, path, content) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), content, { mode: 0o755 });
}

export function application(name, properties = '') {
  return { [`lib/${name}-1.0/ebin/${name}.app`]: `{application, ${name}, [{vsn, "1.0"}${properties}]}.\n` };
}

// Like OTP's script, this pastes the prefix into sed and exits 0 whatever happens.
const installScript = `#!/bin/sh
mkdir -p bin
sed "s;%FINAL_ROOTDIR%;$3;" erts-13.1/bin/erl.src >bin/erl && chmod 755 bin/erl
case $2 in -sasl) boot=sasl ;; *) boot=clean ;; esac
cp releases/25/start_$boot.boot bin/start.boot
exit 0
`;

let program = Buffer.alloc(0);

/** A folder shaped like a PowerPC release. Its programs are real, but do nothing. */
export function shapedRelease(files = {}) {
  if (program.length === 0) program = readFileSync(compile(ppcGcc, emptyMain));
  const root = scratch({
    Install: installScript,
    'erts-13.1/bin/erl.src': '#!/bin/sh\nROOTDIR="%FINAL_ROOTDIR%"\nprintf %s "$ROOTDIR"\n',
    'releases/25/OTP_VERSION': '25.2.3\n',
    'releases/25/start_clean.boot': 'clean',
    'releases/25/start_sasl.boot': 'sasl',
    ...application('kernel'),
    ...application('stdlib', ', {applications, [kernel]}'),
    ...files,
  });
  for (const name of ['beam.smp', 'erlexec', 'inet_gethost', 'erl_child_setup']) {
    put(root, `erts-13.1/bin/${name}`, program);
  }
  return root;
}

export const systemErlang = '/usr/lib/erlang';

/** A copy of Debian's Erlang with only some applications, as a release that really runs. */
export function nativeRelease(applications = [], root = scratch()) {
  const wanted = ['kernel', 'stdlib', ...applications];
  const folders = [
    ...readdirSync(systemErlang).flatMap((name) => (name.startsWith('erts-') ? `${name}/bin` : [])),
    ...['bin', 'releases'],
    ...readdirSync(join(systemErlang, 'lib')).flatMap((name) =>
      wanted.includes(name.split('-')[0]) ? `lib/${name}` : [],
    ),
  ];
  const filter = (path) => !/\/(src|examples)$/.test(path);
  for (const folder of folders) {
    cpSync(join(systemErlang, folder), join(root, folder), { recursive: true, verbatimSymlinks: true, filter });
  }
  return root;
}

export function record(conf = {}, rest = {}) {
  const defaults = { host: 'powerpc-linux-gnu', variables: {}, lines: {}, exports: {}, args: [] };
  return { format: 1, size: 'all', disabled: [], conf: { ...defaults, ...conf }, ...rest };
}

/** Changes when any file's name, mode, time or contents does. */
export function fingerprint(root) {
  const describe = ({ path, kind }) => {
    const { mode, mtimeMs } = kind === 'link' ? { mode: 0, mtimeMs: 0 } : statSync(join(root, path));
    return [path, mode, mtimeMs, kind === 'file' && digestOfFile(join(root, path))];
  };
  return digestOf(JSON.stringify(walk(root).map(describe)));
}

/** The ids of the processes whose command line names `text`. */
export function processesNaming(text) {
  return readdirSync('/proc').filter((id) => {
    try {
      return readFileSync(`/proc/${id}/cmdline`, 'utf8').includes(text);
    } catch {
      return false;
    }
  });
}

export function byName({ checks }) {
  return Object.fromEntries(checks.map(({ name, status, detail }) => [name, `${status}: ${detail}`]));
}
