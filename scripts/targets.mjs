// Ships real OTP for each target, runs `verify --strict` on what the package unpacks to, and writes the result into
// its cell of the table in docs/tested.md. The other cells stay.
// Usage: zx scripts/targets.mjs [--otp SOURCE] [--cflags=FLAGS] [TARGET...]
import { $, fs, minimist, path } from 'zx';
import { findTarget, readRelease, ship, targets, verifyRelease } from '../dist/index.js';
import { handleSignals, interruption } from '../dist/system/exec/signals.js';
import { withScratchFolder, writeAtomically } from '../dist/system/files/atomic.js';

const flags = minimist(process.argv.slice(3), { string: ['_', 'otp', 'cflags'] });
const page = fs.realpathSync(path.join(import.meta.dirname, '../docs/tested.md'));
const tablePattern = /(?<=<!-- scripts\/targets\.mjs .*-->\n)(?:\|.*\n)*/;

function writeCell(version, target, text) {
  const whole = fs.readFileSync(page, 'utf8');
  const lines = tablePattern.exec(whole)[0].split('\n').filter(Boolean);
  const [heading = [], , ...rows] = lines.map((line) => line.slice(2, -2).split(' | '));
  const cell = (name, column) =>
    name === target && column === version
      ? text
      : (rows.find(([first]) => first.split(', ').includes(name))?.[heading.indexOf(column)] ?? '-');
  const columns = [...new Set([...heading.slice(1), version])].sort((a, b) =>
    a.localeCompare(b, 'en', { numeric: true }),
  );
  // Targets with the same results share a row.
  const groups = new Map();
  for (const { name } of targets) {
    const cells = columns.map((column) => cell(name, column)).join(' | ');
    groups.set(cells, [...(groups.get(cells) ?? []), name]);
  }
  const table = [
    ['targets', ...columns],
    ['---', ...columns.map(() => '---')],
    ...[...groups].map(([cells, names]) => [names.join(', '), cells]),
  ];
  writeAtomically(
    page,
    whole.replace(tablePattern, () => table.map((row) => `| ${row.join(' | ')} |\n`).join('')),
  );
}

function describe(checks) {
  const others = checks.filter(({ status }) => status !== 'passed');
  return [
    `${checks.length - others.length}/${checks.length}`,
    ...(/jit/i.test(checks.find(({ name }) => name === 'boot').detail) ? ['JIT'] : []),
    ...others.map(({ name, status }) => `${name} ${status === 'failed' ? '**failed**' : status}`),
    ...(flags.cflags ? [`\`${flags.cflags}\``] : []),
  ].join(', ');
}

async function prove({ name }, folder) {
  const args = flags.cflags ? [`CFLAGS=${flags.cflags}`, `CXXFLAGS=${flags.cflags}`] : [];
  const shipped = await ship({ targets: [name], otp: flags.otp, args, verify: false, installTools: true });
  const [{ error, outputs }] = shipped.targets;
  if (error) throw error;
  const [{ file, format }] = outputs;
  await (format === 'zip' ? $`unzip -q ${file} -d ${folder}` : $`tar -xf ${file} -C ${folder}`);
  const dir = path.join(folder, fs.readdirSync(folder)[0]);
  const { ok, checks } = await verifyRelease(dir, {
    target: name,
    strict: true,
    require: ['crypto', 'ssl', 'ssh'],
    installTools: true,
  });
  for (const check of checks) console.log(`${name}: ${check.name} ${check.status}: ${check.detail}`);
  writeCell(`OTP ${readRelease(dir).otpVersion}`, name, describe(checks));
  if (!ok) process.exitCode = 1;
}

handleSignals();
for (const target of flags._.length > 0 ? flags._.map(findTarget) : targets) {
  await withScratchFolder((folder) => prove(target, folder)).catch((error) => {
    console.error(`${target.name} was not verified, and its cell is unchanged: ${error.message}`);
    process.exitCode = error.exitCode ?? 1;
  });
  if (interruption.aborted) break;
}
