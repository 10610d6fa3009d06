import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { unpackedRebar } from '../../src/versions/unpacked-rebar.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const script = `io:format("~s ~s~n", [filename:basename(escript:script_name()), code:which(relx)]), CONFIG.`;

test('an unpacked rebar3 keeps its name and version, and runs its own modules wherever the cache is moved', async () => {
  const unpacked = await unpackedRebar('/usr/bin/rebar3', quietContext());
  const moved = join(scratch(), 'a [cache] *');
  cpSync(dirname(unpacked), moved, { recursive: true });
  const cwd = scratch({ 'rebar.config.script': script });
  const [where, version] = execaSync(join(moved, 'rebar3'), ['--version'], { cwd, lines: true }).stdout.slice(-2);
  assert.is(where, `rebar3 ${moved}/relx/ebin/relx.beam`);
  assert.is(version, execaSync('/usr/bin/rebar3', ['--version']).stdout);
});

test("a version manager's shim is run as it is", async () => {
  const shim = join(scratch({ rebar3: '#!/bin/sh\nexec asdf exec rebar3 "$@"\n' }), 'rebar3');
  assert.is(await unpackedRebar(shim, quietContext()), shim);
});

test.run();
