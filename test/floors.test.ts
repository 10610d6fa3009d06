import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { walk } from '../src/system/files/walk.js';
import { projectRoot, scratch } from './support/cli.js';

test('the floor check finds each kind of wrong import, also of a type', async () => {
  const importing = (...paths) =>
    `${paths.map((path, index) => `import type { T as T${index} } from '${path}.js';`).join('')}export type T = 1;`;
  const cwd = scratch({
    'src/app/top.ts': importing('../system/low', './parts/part'),
    'src/app/other.ts': importing(),
    'src/app/parts/part.ts': importing('../other'),
    'src/system/low.ts': importing(),
    'src/system/up.ts': importing('../commands/high'),
    'src/readers/lazy.ts': "await import('../commands/high.js');",
    'src/commands/high.ts': importing(),
    'src/otp/beside.ts': importing('../target/one'),
    'src/target/one.ts': importing('./two'),
    'src/target/two.ts': importing('./one'),
    'src/build/a/first.ts': importing('../b/second'),
    'src/build/a/last.ts': importing(),
    'src/build/b/second.ts': importing('../a/last'),
    'src/stray/file.ts': importing('../system/low'),
  });
  symlinkSync(join(projectRoot, '.dependency-cruiser.cjs'), join(cwd, '.dependency-cruiser.cjs'));
  const { exitCode, stdout } = await execa(join(projectRoot, 'node_modules/.bin/depcruise'), ['src'], {
    cwd,
    reject: false,
  });
  assert.ok(exitCode > 0);
  assert.equal([...stdout.matchAll(/error (\S+): src\/(\S+)/g)].map(([, rule, from]) => `${rule} ${from}`).sort(), [
    'file-cycle target/one.ts',
    'floors otp/beside.ts',
    'floors readers/lazy.ts',
    'floors system/up.ts',
    'folder-cycle build/a',
    'folder-cycle build/b',
    'no-floor stray/file.ts',
    'own-parent app/parts/part.ts',
  ]);
});

const mayNameWindows = {
  'its own folder': /^platforms\/windows\//,
  'table rows': /^(target\/(systems|table|triplet)|toolchain\/rules\/triplets)\.ts$/,
  'the tables of workarounds and formats':
    /^(toolchain\/workarounds\/(table|mingw|types)|package\/settings\/abilities)\.ts$/,
  registrations: /^(index\.ts|commands\/(windows\.ts|registry\/|project\/))/,
  help: /^(cli\/|app\/config\/schema\.ts)/,
  'the PE reader': /^readers\/pe\.ts$/,
};

test('Windows is named only in its folder, table rows, registrations, help and the PE reader', () => {
  const src = join(projectRoot, 'src');
  const naming = walk(src).filter(
    ({ path, kind }) =>
      kind === 'file' &&
      !Object.values(mayNameWindows).some((pattern) => pattern.test(path)) &&
      /windows(?!-125)|win(32|64)|mingw(?!_ansi)|msvc\b|wine|erlsrv|\bnsis|\.(exe|dll)\b/i.test(
        readFileSync(join(src, path), 'utf8'),
      ),
  );
  assert.equal(naming, []);
});

test.run();
