// Joins the compiled command line and its libraries into one file. Node.js takes a quarter of a second to load them apart.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { build } from 'esbuild';
import { isPartialName, writeAtomically } from '../dist/system/files/atomic.js';
import { digestOf } from '../dist/system/files/digest.js';

const root = fileURLToPath(new URL('..', import.meta.url));
// As deep as system/files/assets.js, which finds the package's root from its own place.
const folder = join(root, 'dist/bundled/cli');
const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['dist/cli/main.js'],
  write: false,
  supported: { 'dynamic-import': false },
  bundle: true,
  platform: 'node',
  // The other build of jsonc-parser finds its parts only at run time.
  mainFields: ['module', 'main'],
  target: 'node20',
  format: 'cjs',
  define: { 'import.meta.url': 'ownUrl' },
  banner: { js: "(function (require, ownUrl) { 'use strict';" },
  footer: { js: '})' },
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
});

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
);
const licences = [...packages].sort().map((path) => {
  const files = readdirSync(join(root, path)).filter((name) => /^licen[cs]e/i.test(name));
  const { name, version, license } = JSON.parse(readFileSync(join(root, path, 'package.json'), 'utf8'));
  return [
    `== ${name} ${version}, ${license}`,
    ...files.map((file) => readFileSync(join(root, path, file), 'utf8')),
  ].join('\n\n');
});
const source = outputFiles[0].text.replace(/^#!.*\n/, '');
const name = digestOf(source).slice(0, 16);
// V8 compiles a function at its first call. For the stored code, it is to compile them all.
setFlagsFromString('--no-lazy');
const script = new Script(source);
setFlagsFromString('--lazy');

const files = {
  'LICENSES.txt': licences.join('\n\n'),
  [`${name}.js`]: source,
  [`${name}.code`]: script.createCachedData(),
  'main.cjs': readFileSync(join(root, 'templates/bundle-loader.cjs'), 'utf8').replace('@NAME@', name),
};
for (const [file, content] of Object.entries(files))
  writeAtomically(join(folder, file), content, file === 'main.cjs' ? 0o755 : 0o644);
for (const file of readdirSync(folder))
  if (!(file in files || isPartialName(file))) rmSync(join(folder, file), { force: true });
