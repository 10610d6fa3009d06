// Times otp_build and otp-cross on the same source and confs, and compares their releases.
// Usage: npx zx scripts/benchmark.mjs [--otp SOURCE] [--targets ppc,aarch64] [--only PATTERN] [--work FOLDER]
// A --work folder keeps its results, so that a later run with --only adds to them.
import { availableParallelism, cpus } from 'node:os';
import { $, argv, fs, os, path } from 'zx';
import { casesFor } from './benchmark/cases.mjs';
import { compareReleases } from './benchmark/compare.mjs';
import { measure } from './benchmark/measure.mjs';
import { shippingCases } from './benchmark/shipping.mjs';
import { build, installTools, otpFlags, unbuiltSource } from './benchmark/source.mjs';
import { inTurns } from './benchmark/turns.mjs';

const work = argv.work ? path.resolve(argv.work) : fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-benchmark-'));
const targets = (argv.targets ?? 'ppc,aarch64').split(',');
const at = (...names) => path.join(work, ...names);
fs.ensureDirSync(work);

await installTools(targets, { ccache: 'ccache', 'g++': 'g++', '/usr/sbin/nginx': 'nginx-light' });
const { tree: source, otpVersion } = await unbuiltSource(argv.otp, work);

const groups = [
  ...casesFor(targets, otpFlags(argv.otp), source, at),
  ...shippingCases(otpFlags(argv.otp), source, otpVersion, at),
];
const cases = groups.flat();
const results = fs.existsSync(at('results.json')) ? fs.readJsonSync(at('results.json')) : {};

const logOf = (name) => at(`${name.replace(/\W+/g, '-')}.log`);

function keep(name, result) {
  results[name] = result;
  fs.writeJsonSync(at('results.json'), results, { spaces: 2 });
}

async function time({ name, around = (run) => run({}), floor, commands, ...rest }, lane) {
  const [log, listed] = [logOf(name), typeof commands === 'function' ? commands() : commands];
  const result = await around((env) => measure({ ...rest, commands: listed, env: { ...rest.env, ...env }, log }, lane));
  // No order of the work could beat its CPU time, shared out evenly.
  if (floor) result.seconds = result.busy.reduce((sum, each) => sum + each) / availableParallelism();
  keep(name, result);
}

/** Repeated commands take turns run by run, and each case keeps its median run. */
async function timeMedians(group) {
  const runs = group.map(() => []);
  for (const round of group[0].commands.keys()) {
    for (const [index, each] of group.entries()) {
      runs[index].push(await measure({ ...each, commands: [each.commands[round]], log: logOf(each.name) }));
    }
  }
  for (const [index, { name }] of group.entries()) {
    const sorted = runs[index].sort((a, b) => a.seconds - b.seconds);
    keep(name, { ...sorted[sorted.length >> 1], parts: [] });
  }
}

for (const group of groups) {
  const chosen = group.filter(({ name }) => new RegExp(argv.only ?? '').test(name));
  if (chosen.length === 0) continue;
  for (const { name, prepare } of chosen) {
    console.error(`${name} ... (log: ${logOf(name)})`);
    await prepare?.();
  }
  await $`sync`;
  if (chosen[0].median) await timeMedians(chosen);
  else if (chosen.length === 1) await time(chosen[0]);
  else await inTurns(chosen.map((each) => ({ share: each.share ?? each.goal, run: (lane) => time(each, lane) })));
}

console.log(`OTP ${otpVersion}, on ${availableParallelism()} cores of ${cpus()[0].model}\n`);
console.log(
  '| case | seconds | ratio | goal | each command: seconds (CPU, idle) | peak memory |\n|---|---|---|---|---|---|',
);
for (const { name, goal, against, program } of cases.filter((each) => results[each.name])) {
  const { seconds, parts, busy, peakMegabytes } = results[name];
  const ratio = results[against] ? (seconds / results[against].seconds).toPrecision(2) : '';
  const idle = (index) => Math.max(0, parts[index] * availableParallelism() - busy[index]);
  const each = parts.map((part, index) => `${part.toFixed(1)} (${busy[index].toFixed(0)}, ${idle(index).toFixed(0)})`);
  const memory = program === build ? `${peakMegabytes.toFixed(0)} MB` : '';
  console.log(`| ${[name, Number(seconds.toPrecision(3)), ratio, goal ?? '', each.join(' + '), memory].join(' | ')} |`);
}

console.log();
for (const { name, release, against } of cases) {
  const reference = cases.find((each) => each.name === against);
  if (![release, reference?.release].every((folder) => folder && fs.existsSync(folder))) continue;
  const { files, beams, differences } = await compareReleases(
    path.join(reference.cwd, 'bootstrap/bin/erl'),
    reference.release,
    release,
  );
  console.log(`${name}: ${files} files and ${beams} beams compared with otp_build's; ${differences.length} differ`);
  for (const difference of differences) console.log(`  ${difference}`);
  if (differences.length > 0) process.exitCode = 1;
}
