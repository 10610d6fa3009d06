// Packs the compiled command line and its libraries into one file. Node.js takes a quarter of a second to load them apart.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { isPartialName, writeAtomically } from '../dist/system/files/atomic.js';

const root = fileURLToPath(new URL('..', import.meta.url));
// As deep as system/files/assets.js, which finds the package's root from its own place.
const folder = join(root, 'dist/bundled/cli');
const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['dist/cli/main.js'],
  write: false,
  bundle: true,
  platform: 'node',
  // The other build of jsonc-parser finds its parts only at run time.
  mainFields: ['module', 'main'],
  target: 'node20',
  format: 'cjs',
  define: { 'import.meta.url': 'ownUrl' },
  banner: { js: "'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;" },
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

const files = { 'LICENSES.txt': licences.join('\n\n'), 'main.cjs': outputFiles[0].contents };
for (const [file, content] of Object.entries(files))
  writeAtomically(join(folder, file), content, file === 'main.cjs' ? 0o755 : 0o644);
for (const file of readdirSync(folder))
  if (!(file in files || isPartialName(file))) rmSync(join(folder, file), { force: true });
