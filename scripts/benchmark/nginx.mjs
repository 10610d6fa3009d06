import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';

/** A real nginx on loopback. Anyone may read, and only `token` may write. */
export async function startNginx(folder, token) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const [store, pid] = [join(folder, 'store'), join(folder, 'pid')];
  mkdirSync(store);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  writeFileSync(
    join(folder, 'conf'),
    `daemon off; master_process off; user ${userInfo().username}; pid ${pid}; events {}
    http {
      access_log off; ${temporary.join(' ')}
      map "$request_method $http_authorization" $refused { "~^GET " 0; "PUT Bearer ${token}" 0; default 1; }
      server {
        listen 127.0.0.1:${port}; root ${store};
        dav_methods PUT; create_full_put_path on; client_max_body_size 0;
        if ($refused) { return 401; }
      }
    }`,
  );
  const server = execa('/usr/sbin/nginx', ['-e', join(folder, 'log'), '-c', join(folder, 'conf')], { reject: false });
  for (; !existsSync(pid); await sleep(10)) if (server.exitCode !== null) throw new Error((await server).stderr);
  const stop = () => {
    server.kill();
    return server;
  };
  return { url: `http://127.0.0.1:${port}/shared`, folder: join(store, 'shared'), stop };
}
