// Compares the peak memory of packaging a release with that of packaging one ten times its size.
// Usage: npx zx scripts/package-memory.mjs RELEASE [FORMATS]

import { $, argv, fs, os, path } from 'zx';
import { contextOf } from '../dist/commands/resolve/context.js';
import { requireTools } from '../dist/system/exec/tools.js';

const [release, formats = 'tar,run,deb,rpm,ipk,oci'] = argv._.map(String);
if (!release) {
  console.error('give a release folder');
  process.exit(2);
}
await requireTools([{ name: '/usr/bin/time', packages: ['time'] }], contextOf({ installTools: true }));
const main = path.join(import.meta.dirname, '../dist/bundled/cli/main.cjs');
const reportPeak = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))';
const work = fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-memory-'));
$.quiet = true;

async function measure(folder) {
  const [size] = (await $`du -sm --count-links ${folder}`).stdout.split('\t');
  // GNU time gives the peak of the largest process, which may be one of the archivers.
  const command = ['node', '--import', reportPeak, main, 'package', folder, '--format', formats, '--install-tools'];
  const own = (await $`/usr/bin/time -f %M -o ${work}/peak ${command} --out ${work}/out`).lines().at(-1);
  const [ours, largest] = [own, fs.readFileSync(`${work}/peak`, 'utf8')].map((peak) => Math.round(peak / 1024));
  console.log(`release of ${size} MiB: otp-cross peaks at ${ours} MiB, and the largest process at ${largest} MiB`);
}

try {
  const large = path.join(work, 'release');
  await $`cp -a ${release}/. ${large}`;
  await measure(large);
  await $`cp -al ${large} ${work}/once`;
  for (let copy = 1; copy < 10; copy++) await $`cp -al ${work}/once ${large}/copy-${copy}`;
  await measure(large);
} finally {
  fs.rmSync(work, { recursive: true, force: true });
}
