// Mirrors of the build tools' releases, laid out as their makers publish them, and served on loopback.

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { create } from 'tar';
import { walk } from '../../src/system/files/walk.js';

const digest = (data, algorithm = 'sha256') => createHash(algorithm).update(data).digest('hex');

function put(path, data, write = writeFileSync) {
  mkdirSync(dirname(path), { recursive: true });
  write(path, data);
}

function zipOf(root, top = '') {
  const files = walk(root).filter(({ path }) => statSync(join(root, path), { throwIfNoEntry: false })?.isFile());
  const members = files.map(({ path }) => [top + path, readFileSync(join(root, path))]);
  return zipSync(Object.fromEntries(members), { level: 1 });
}

function listOnGithub(folder, tag, name, data) {
  const file = join(folder, 'releases.json');
  const earlier = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : [];
  put(file, JSON.stringify([{ tag_name: tag, assets: [{ name, digest: `sha256:${digest(data)}` }] }, ...earlier]));
}

/** `root` has Elixir's `bin` and `lib`, as /usr/lib/elixir does. */
export function publishElixir(mirror, version, otp, root) {
  const [stem, zip] = [`v${version}-otp-${otp}`, zipOf(root)];
  put(join(mirror, 'elixir', `${stem}.zip`), zip);
  put(
    join(mirror, 'elixir/builds.txt'),
    `${stem} ${'0'.repeat(40)} 2026-01-01T00:00:00Z ${digest(zip)} \n`,
    appendFileSync,
  );
}

/** `root` has Hex's `ebin`. `elixir` and `otp` are the oldest that it is for. */
export function publishHex(mirror, version, elixir, otp, root) {
  const stem = `hex-${version}${otp ? `-otp-${otp}` : ''}`;
  const zip = zipOf(root, `${stem}/`);
  put(join(mirror, 'hex/installs', elixir, `${stem}.ez`), zip);
  const row = [version, digest(zip, 'sha512'), elixir, otp].filter(Boolean).join();
  put(join(mirror, 'hex/installs', otp ? 'hex.csv' : 'hex-1.x.csv'), `${row}\n`, appendFileSync);
}

export function publishRebar(mirror, version, escript) {
  put(join(mirror, 'rebar3', version, 'rebar3'), readFileSync(escript));
  listOnGithub(join(mirror, 'rebar3'), version, 'rebar3', readFileSync(escript));
}

/** `bin` is a folder with the program. */
export function publishGleam(mirror, version, bin) {
  const name = `gleam-v${version}-${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-unknown-linux-musl.tar.gz`;
  const file = join(mirror, 'gleam', `v${version}`, name);
  mkdirSync(dirname(file), { recursive: true });
  create({ file, cwd: bin, gzip: { level: 1 }, sync: true, follow: true }, ['gleam']);
  put(`${file}.sha256`, `${digest(readFileSync(file))} *${name}\n`);
  listOnGithub(join(mirror, 'gleam'), `v${version}`, name, readFileSync(file));
}

/** `env` points otp-cross at the mirror. `refuse` may give a status with which to answer a path. */
export async function serveMirror(
  mirror,
  { port = 0, refuse = (_path: string): number | undefined => undefined } = {},
) {
  const requests: string[] = [];
  const server = createServer(({ url = '' }, response) => {
    requests.push(url);
    const file = join(mirror, join('/', url));
    const status = refuse(url) ?? (statSync(file, { throwIfNoEntry: false })?.isFile() ? 200 : 404);
    response.writeHead(status).end(status === 200 ? readFileSync(file) : undefined);
  }).listen(port, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const env = {
    OTP_CROSS_ELIXIR_URL: `${url}/elixir`,
    OTP_CROSS_REBAR3_URL: `${url}/rebar3`,
    OTP_CROSS_GLEAM_URL: `${url}/gleam`,
    HEX_BUILDS_URL: `${url}/hex`,
  };
  return { url, env, requests, close: () => server.close() };
}
