#!/usr/bin/env node
// Starts the bundled command line from its stored code. V8 compiles the source instead if that is another version's.
const { existsSync, readFileSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const stem = `${__dirname}/@NAME@`;
const cachedData = existsSync(`${stem}.code`) ? readFileSync(`${stem}.code`) : undefined;
const script = new Script(readFileSync(`${stem}.js`, 'utf8'), { filename: `${stem}.js`, cachedData });
script.runInThisContext()(require, pathToFileURL(__filename).href);
