import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeAtomically } from '../../src/system/files/atomic.js';
import { fingerprint } from '../../src/system/tasks/fingerprint.js';
import { toolchainInputs } from '../../src/toolchain/identity/inputs.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

test('a kept search for headers follows each change to what can be included', async () => {
  const first = scratch({ 'sys/other.h': '' });
  const second = scratch({ 'top.h': '#include <sys/a.h>\n#include <late.h>\n', 'sys/a.h': '', 'sys/b.h': '' });
  const elsewhere = join(scratch(), 'late.h');
  symlinkSync(elsewhere, join(second, 'late.h'));
  const toolchain = { includePath: [first, second], libraryFolders: [], others: [], programs: [], drivers: {} };
  const reached = async () => {
    const [context, mentions] = [quietContext(), { headers: new Set(['top.h']), words: new Set() }];
    const print = fingerprint(await toolchainInputs(toolchain, '', mentions, context), context);
    return [first, second].map((folder) => Object.keys(print[`the headers in ${folder}`] ?? {}).join(' '));
  };
  assert.equal(await reached(), ['', 'sys/a.h top.h']);
  writeAtomically(join(second, 'sys/a.h'), '#include "b.h"\n');
  assert.equal(await reached(), ['', 'sys/a.h sys/b.h top.h']);
  writeAtomically(join(first, 'sys/a.h'), '');
  assert.equal(await reached(), ['sys/a.h', 'sys/a.h sys/b.h top.h']);
  writeAtomically(elsewhere, '');
  assert.equal(await reached(), ['sys/a.h', 'late.h sys/a.h sys/b.h top.h']);
  rmSync(join(second, 'sys'), { recursive: true });
  assert.equal(await reached(), ['sys/a.h', 'late.h top.h']);
});

test.run();
