// Installs what the tests need, then runs each test file with uvu, one file per core.
// Usage: zx scripts/test.mjs [--real] [PATH PREFIX...]

import { availableParallelism } from 'node:os';
import { $, fs, glob, parseArgv, path } from 'zx';
import { contextOf } from '../dist/commands/resolve/context.js';
import { requireTools } from '../dist/system/exec/tools.js';

process.chdir(path.join(import.meta.dirname, '..'));
$.quiet = true;

const options = parseArgv(process.argv.slice(3), { boolean: ['real'] });
const prefixes = options._.map(String);
const chosen = (file) =>
  file.startsWith('test/real/') === options.real &&
  (prefixes.length === 0 || prefixes.some((prefix) => file.startsWith(prefix)));
const files = (await glob('test/**/*.test.ts')).filter(chosen).sort();

// A tools.txt has lines of "COMMAND-OR-FILE PACKAGE...", for the tests in and under its folder.
const foldersOf = (file) => (file === 'test' ? [] : [path.dirname(file), ...foldersOf(path.dirname(file))]);
const tools = [...new Set(files.flatMap(foldersOf))]
  .map((folder) => path.join(folder, 'tools.txt'))
  .filter((list) => fs.existsSync(list))
  .flatMap((list) => fs.readFileSync(list, 'utf8').trim().split('\n'))
  .map((line) => line.split(/\s+/))
  .map(([name, ...packages]) => ({ name, packages }));
await requireTools(tools, contextOf({ installTools: true }));

const totals = { passed: 0, failed: 0, skipped: 0 };
async function runFile(file) {
  const pattern = `^${path.basename(file).replaceAll('.', '\\.')}$`;
  const result = await $({ nothrow: true, stdio: ['ignore', 'pipe', 'pipe'] })`
    env -u FORCE_COLOR NO_COLOR=1 node --import tsx node_modules/uvu/bin.js ${path.dirname(file)} ${pattern}`;
  const count = (label) => Number(new RegExp(`${label}:\\s+(\\d+)`).exec(result.stdout)?.[1] ?? 0);
  // uvu exits 0, with the rest of the file unrun, when it cannot print an error's details.
  const ok = result.exitCode === 0 && count('Total') + count('Skipped') > 0 && count('Passed') === count('Total');
  totals.passed += count('Passed');
  totals.skipped += count('Skipped');
  totals.failed += ok ? 0 : Math.max(1, count('Total') - count('Passed'));
  const seconds = (result.duration / 1000).toFixed(1);
  const skipped = count('Skipped') > 0 ? `, ${count('Skipped')} skipped,` : '';
  console.log(`${ok ? 'ok  ' : 'FAIL'} ${file}: ${count('Passed')} of ${count('Total')}${skipped} in ${seconds} s`);
  if (!ok) console.log(result.stdall);
}

const queue = [...files];
const lanes = options.real ? 1 : availableParallelism();
await Promise.all(
  Array.from({ length: lanes }, async () => {
    while (queue.length > 0) await runFile(queue.shift());
  }),
);
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 || files.length === 0 ? 1 : 0;
