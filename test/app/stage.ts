import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { stageApplication } from '../../src/app/stage.js';
import { applicationRequest } from '../../src/commands/packaging/application.js';
import { runtimeOf } from '../../src/commands/packaging/job.js';
import { verifyRelease } from '../../src/commands/verify.js';
import { applicationContents } from '../../src/package/stage/application.js';
import { readRelease } from '../../src/release/layout/read.js';
import { onDisk } from '../../src/system/files/names.js';
import { walk } from '../../src/system/files/walk.js';
import { diagnosticsOf, formatDiagnostic } from '../../src/system/report/errors.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

/** Debian's Erlang stands in for a target's release. */
export const runtime = '/usr/lib/erlang';

// A project's copy is made under the current folder.
process.chdir(scratch());

/** Bundles a folder, or these files. The bundle's path has a space in it. */
export async function stage(source, app = {}, options = {}) {
  const dir = join(scratch(), 'the bundle');
  const messages = [];
  const context = quietContext(options, messages);
  const request = applicationRequest({ app: typeof source === 'string' ? source : scratch(source) }, { app });
  const bundle = await stageApplication(
    request,
    await runtimeOf(readRelease(runtime), { roots: [] }, {}, context),
    dir,
    context,
  ).catch((error) => {
    // uvu takes an error's details for text, and would end without showing this one.
    throw error.details ? new Error(error.message, { cause: error }) : error;
  });
  return { dir, contents: applicationContents(bundle), messages: messages.join('\n') };
}

/** What the user is told when bundling fails with this exit status. */
export async function refusal(source, app = {}, status = 2) {
  const error = await stage(source, app).then(
    () => assert.unreachable('it was accepted'),
    (thrown) => thrown.cause ?? thrown,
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
  walk(dir).filter(({ path, kind }) => kind === 'file' && readFileSync(onDisk(dir, path)).includes(secret));
