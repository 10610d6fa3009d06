// Builds real OTP for the Linux targets, verifies each release, and prints the rows of the table in docs/targets.md.
// Usage: zx scripts/targets.mjs [--otp SOURCE] [--cflags=FLAGS] [--out DIR] [--verify-only] [TARGET...]
// The releases go to DIR/TARGET (default _build/targets). Each work tree is removed once its release passes.

import { fs, minimist, path } from 'zx';
import { buildRelease } from '../dist/build/pipeline.js';
import { findBuildRecord } from '../dist/commands/cache.js';
import { meansOf } from '../dist/commands/resolve/build.js';
import { confRequestOf } from '../dist/commands/resolve/conf.js';
import { contextOf, ownCache } from '../dist/commands/resolve/context.js';
import { sourceChoice } from '../dist/commands/resolve/source.js';
import { verifyRelease } from '../dist/commands/verify.js';
import { managedPath } from '../dist/otp/managed.js';
import { handleSignals, interruption } from '../dist/system/exec/signals.js';
import { findTarget, targets } from '../dist/target/table.js';
import { readSysroot } from '../dist/toolchain/sysroot/manifest.js';

const flags = minimist(process.argv.slice(3), { string: ['_', 'otp', 'cflags', 'out'], boolean: ['verify-only'] });
const chosen = flags._.length > 0 ? flags._.map(findTarget) : targets.filter(({ platform }) => platform === 'linux');

function describe(dir, checks) {
  const { otpVersion, conf } = findBuildRecord(dir) ?? {};
  const openssl = readSysroot(conf?.variables.erl_xcomp_sysroot ?? '')?.components.find(
    ({ name }) => name === 'openssl',
  );
  const detail = (name) => checks.find((check) => check.name === name)?.detail ?? '';
  const others = checks.filter(({ status }) => status !== 'passed');
  const remarks = others.map(({ name, status, detail }) => `; ${name} ${status}: ${detail}`);
  return [
    otpVersion,
    conf && `\`${conf.variables.CFLAGS ?? '-g -O2'}\``,
    /jit/i.test(detail('boot')) ? 'yes' : 'no',
    openssl && `${openssl.version}, ${openssl.from}`,
    /glibc (\S+) or later/.exec(detail('glibc'))?.[1],
    `${checks.length - others.length} of ${checks.length} passed${remarks.join('')}`,
  ];
}

async function prove({ name }) {
  const dir = path.resolve(flags.out ?? '_build/targets', name);
  const workName = `targets-${name}`;
  if (!flags['verify-only']) {
    const args = ['--enable-deterministic-build', ...(flags.cflags ? [`CFLAGS=${flags.cflags}`] : [])];
    const conf = confRequestOf({ target: name, args });
    await buildRelease(
      { source: sourceChoice(flags.otp), conf, size: 'all', dir, workName },
      meansOf({}),
      contextOf({ installTools: true }),
    );
  }
  const { ok, checks } = await verifyRelease(dir, { target: name, strict: true, require: ['crypto', 'ssl', 'ssh'] });
  if (!ok) process.exitCode = 1;
  else if (!flags['verify-only']) await fs.remove(managedPath(workName, ownCache()));
  return describe(dir, checks);
}

const row = (cells) => `| ${cells.map((cell = '-') => cell.replace(/\s+/g, ' ').replaceAll('|', '\\|')).join(' | ')} |`;
const heading = ['target', 'OTP', 'CFLAGS', 'JIT', 'OpenSSL', 'needs glibc', '`verify --strict`'];
handleSignals();
console.log(`${row(heading)}\n${row(heading.map(() => '---'))}`);
for (const target of chosen) {
  const cells = await prove(target).catch((error) => {
    console.error(error.message);
    process.exitCode = error.exitCode ?? 1;
    return [...Array(heading.length - 2), `**fails**: ${error.message.split('\n')[0]}`];
  });
  if (interruption.aborted) break;
  console.log(row([target.name, ...cells]));
}
