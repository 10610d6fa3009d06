import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { newestRelease } from '../../src/otp/releases.js';
import { fetchFromDebian } from '../../src/versions/fetch.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { publishElixir, publishRebar, serveMirror } from '../support/mirror.js';

/** Serves a folder of published runtimes as `/runtimes`, beside Debian's rebar3 and Elixir in their makers' layouts. */
export async function serveRuntimes(runtimes) {
  const [mirror, context, elixirRoot] = [scratch(), quietContext(), scratch()];
  context.cache.root = process.env.OTP_CROSS_TEST_CACHE ?? context.cache.root;
  const rebar = await fetchFromDebian('rebar3', newestRelease, context);
  const elixir = await fetchFromDebian('elixir', newestRelease, context);
  publishRebar(mirror, rebar.version, join(rebar.folder, 'usr/bin/rebar3'));
  cpSync(join(elixir.folder, 'usr/lib/elixir'), elixirRoot, { recursive: true, dereference: true });
  publishElixir(mirror, elixir.version, newestRelease, elixirRoot);
  symlinkSync(runtimes, join(mirror, 'runtimes'));
  return serveMirror(mirror);
}
