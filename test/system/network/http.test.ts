import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { download } from '../../../src/system/network/http.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

const servers = [];

/** A server that answers each request with the next function; the last one stays. */
async function serve(...answers) {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request.url);
    (answers[seen.length - 1] ?? answers.at(-1))(response);
  }).on('connect', (request, socket) => {
    seen.push(`CONNECT ${request.url}`);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  servers.push(server.listen(0, '127.0.0.1'));
  await once(server, 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  return { address, url: `http://${address}/file`, seen };
}

async function fetched(url, options = {}, downloadOptions = {}) {
  const [file, lines] = [join(scratch(), 'file'), []];
  const text = await download(url, file, quietContext(options, lines), downloadOptions).then(
    (found) => found && readFileSync(file, 'utf8'),
    (error) => error.message,
  );
  return { text, said: lines.join('\n') };
}

const ok = (text) => (response) => response.end(text);
const status = (code, headers?) => (response) => response.writeHead(code, headers).end();
const half = (response) => response.writeHead(200, { 'content-length': 2048 }).write('x'.repeat(1024));

test.before.each(() => {
  for (const name of Object.keys(process.env)) if (/proxy$/i.test(name)) delete process.env[name];
});

test.after(() => {
  for (const server of servers) server.close().closeAllConnections();
});

test('a passing fault is tried again after a growing pause, from the start of the file', async () => {
  const cut = (response) => {
    half(response);
    setTimeout(() => response.destroy(), 50);
  };
  const { url } = await serve(status(503), cut, ok('whole'));
  const { text, said } = await fetched(url);
  assert.is(text, 'whole');
  assert.match(said, /HTTP status 503; trying again in 1 s\n[\s\S]*trying again in 2 s/);
});

test('a stalled download shows its progress, and is then given up and tried again', async () => {
  const { text, said } = await fetched((await serve(half, ok('whole'))).url, {}, { seconds: 4 });
  assert.is(text, 'whole');
  assert.match(said, /file: 1.0 KiB of 2.0 KiB\n[\s\S]*nothing came for 4 s/);
});

test('a redirect is followed; a refusal and an absent file are asked for once', async () => {
  const server = await serve(status(302, { location: '/other' }), ok('moved'), status(403), status(404));
  assert.is((await fetched(server.url)).text, 'moved');
  assert.is(
    (await fetched(server.url.replace('//', '//me:secret@'))).text,
    `cannot download ${server.url}: HTTP status 403`,
  );
  assert.is((await fetched(server.url)).text, false);
  assert.equal(server.seen, ['/file', '/other', '/file', '/file']);
});

test('http_proxy, https_proxy and no_proxy are honoured', async () => {
  const [origin, proxy] = [await serve(ok('direct')), await serve(ok('proxied'))];
  Object.assign(process.env, { http_proxy: `http://${proxy.address}`, HTTPS_PROXY: proxy.address });
  assert.is((await fetched(origin.url)).text, 'proxied');
  assert.match((await fetched(`https://${origin.address}/file`)).text, 'HTTP status 403');
  assert.equal(proxy.seen, [origin.url, `CONNECT ${origin.address}`]);
  process.env.no_proxy = 'example.com,127.0.0.1';
  assert.is((await fetched(origin.url)).text, 'direct');
});

test('--offline asks nobody', async () => {
  const { url, seen } = await serve(ok('text'));
  assert.match((await fetched(url, { offline: true })).text, '--offline forbids');
  assert.equal(seen, []);
});

test.run();
