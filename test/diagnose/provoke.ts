import { join } from 'node:path';
import { execaSync } from 'execa';
import * as assert from 'uvu/assert';
import { explainFailure } from '../../src/diagnose/explain.js';
import { scratch } from '../support/cli.js';

const main = 'int main(void) { return 0; }';

/** Really runs a script that must fail, and explains its log. */
export async function provoke(script, files = {}, cwd = scratch({ 'main.c': main, ...files })) {
  const { failed } = execaSync('sh', ['-c', `exec >log 2>&1; ${script}`], { cwd, env: { LC_ALL: 'C' }, reject: false });
  assert.ok(failed, script);
  const explanation = await explainFailure({ log: join(cwd, 'log'), cwd });
  return { ...explanation, text: explanation.lines.join('\n') };
}

export const explainText = (text) => explainFailure({ log: join(scratch({ log: text }), 'log') });
