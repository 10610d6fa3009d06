#!/usr/bin/env node
// Starts the packed command line from its stored code. V8 compiles the source instead if that is another version's.
const { existsSync, openSync, readSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const { name, index } = '@CONTENTS@';
const stem = `${__dirname}/${name}`;
// Held open, so that a running command keeps its parts when the checkout is compiled again.
const [text, code] = [openSync(`${stem}.js`), existsSync(`${stem}.code`) ? openSync(`${stem}.code`) : undefined];
const ownUrl = pathToFileURL(__filename).href;
const modules = new Map();

function read(file, [position, length]) {
  const bytes = Buffer.allocUnsafe(length);
  readSync(file, bytes, { position });
  return bytes;
}

function load(part) {
  if (!Object.hasOwn(index, part)) return require(part);
  if (!modules.has(part)) {
    const [inText, inCode] = index[part];
    const cachedData = code === undefined ? undefined : read(code, inCode);
    const script = new Script(read(text, inText).toString(), { filename: part, cachedData });
    const loaded = { exports: {} };
    modules.set(part, loaded);
    script.runInThisContext()(load, loaded, ownUrl);
    // Node.js gives an imported CommonJS package its names. esbuild's part for one has only the default.
    if (Object.keys(loaded.exports).join() === 'default') {
      const { default: _own, ...named } = loaded.exports.default;
      Object.assign(loaded.exports, named);
    }
  }
  return modules.get(part).exports;
}

load('./main.js');
