// Packs the compiled command line and its libraries into one file. Node.js takes a quarter of a second to load them apart.
// The file is in parts, split where the code imports on demand, so that a command reads only what it runs.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { build, transform } from 'esbuild';
import { isPartialName, writeAtomically } from '../dist/system/files/atomic.js';
import { digestOf } from '../dist/system/files/digest.js';

const root = fileURLToPath(new URL('..', import.meta.url));
// As deep as system/files/assets.js, which finds the package's root from its own place.
const folder = join(root, 'dist/bundled/cli');
const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['dist/cli/main.js'],
  write: false,
  outdir: folder,
  bundle: true,
  splitting: true,
  platform: 'node',
  // The other build of jsonc-parser finds its parts only at run time.
  mainFields: ['module', 'main'],
  target: 'node20',
  format: 'esm',
  define: { 'import.meta.url': 'ownUrl' },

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
const parts = await Promise.all(
  outputFiles.map(async ({ path, text }) => {
    const { code } = await transform(text.replace(/^#!.*\n/, ''), {
      format: 'cjs',
      target: 'node20',
      supported: { 'dynamic-import': false },
      banner: "(function (require, module, ownUrl) { 'use strict';",
      footer: '})',
      minifyWhitespace: true,
      lineLimit: 200,
    });
    return [`./${basename(path)}`, code];
  }),
);

/** Joins the buffers, and gives the position and length of each. */
function joined(buffers) {
  let end = 0;
  const places = buffers.map(({ length }) => {
    end += length;
    return [end - length, length];
  });
  return { content: Buffer.concat(buffers), places };
}

const text = joined(parts.map(([, source]) => Buffer.from(source)));
// V8 compiles a function at its first call. For the stored code, it is to compile them all.
setFlagsFromString('--no-lazy');
const scripts = parts.map(([filename, source]) => new Script(source, { filename }));
setFlagsFromString('--lazy');
const code = joined(scripts.map((script) => script.createCachedData()));
const index = Object.fromEntries(parts.map(([part], at) => [part, [text.places[at], code.places[at]]]));
const name = digestOf(Buffer.concat([text.content, code.content])).slice(0, 16);
const loader = readFileSync(join(root, 'templates/bundle-loader.cjs'), 'utf8');

const files = {
  'LICENSES.txt': licences.join('\n\n'),
  [`${name}.js`]: text.content,
  [`${name}.code`]: code.content,
  'main.cjs': loader.replace("'@CONTENTS@'", () => JSON.stringify({ name, index })),
};
for (const [file, content] of Object.entries(files))
  writeAtomically(join(folder, file), content, file === 'main.cjs' ? 0o755 : 0o644);
for (const file of readdirSync(folder))
  if (!(file in files || isPartialName(file))) rmSync(join(folder, file), { force: true });
