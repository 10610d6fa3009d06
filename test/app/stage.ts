import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { stageApplication } from '../../src/app/stage.js';
import { verifyRelease } from '../../src/release/verify.js';
import { walk } from '../../src/system/files/walk.js';
import { diagnosticsOf, formatDiagnostic } from '../../src/system/report/errors.js';
import { scratch } from '../support/cli.js';

/** Debian's Erlang stands in for a target's release. */
export const runtime = '/usr/lib/erlang';

/** Bundles a folder, or these files. The bundle's path has a space in it. */
export async function stage(source, app = {}) {
  const dir = join(scratch(), 'the bundle');
  const messages = [];
  const request = { runtime, app: typeof source === 'string' ? source : scratch(source), project: { app }, dir };
  const contents = await stageApplication(request, { onMessage: (line) => messages.push(line) });
  return { dir, contents, messages: messages.join('\n') };
}

/** What the user is told when bundling fails with this exit status. */
export async function refusal(source, app = {}, status = 2) {
  const error = await stage(source, app).then(
    () => assert.unreachable('it was accepted'),
    (thrown) => thrown,
  );
  assert.is(error.exitCode, status, error.stack);
  return diagnosticsOf(error).map(formatDiagnostic).join('\n');
}

/** The smoke check of a bundle that passes the others. */
export async function smoke(dir, command) {
  const { checks } = await verifyRelease(dir, { smoke: command, onMessage: () => {} });
  assert.equal(
    checks.filter(({ name, status }) => status === 'failed' && name !== 'smoke'),
    [],
  );
  return checks.find(({ name }) => name === 'smoke');
}

/** The files that hold a text. */
export const holders = (dir, secret) =>
  walk(dir).filter(({ path, kind }) => kind === 'file' && readFileSync(join(dir, path)).includes(secret));
