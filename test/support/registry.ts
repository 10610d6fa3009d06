// Debian's docker-registry on loopback, with TLS and a password.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { scratch } from './cli.js';
import { until } from './mini-otp.js';
import { freePort } from './port.js';

export const [user, password] = ['shipper', 'made-up-password'];
const bcrypted = '$2y$04$abcdefghijklmnopqrstuuO1jF9ESPL.ukSEZLHaNkHI8/ztECE2C';

/** A Docker configuration folder. */
export const dockerConfig = (config) => scratch({ 'config.json': JSON.stringify(config) });

/** Starts one, and makes it the only registry that skopeo trusts and has a password for. */
export async function startRegistry() {
  const host = `127.0.0.1:${await freePort()}`;
  const folder = scratch({ htpasswd: `${user}:${bcrypted}\n` });
  const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test'.split(' ');
  execaSync('openssl', [...request, '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', certificate]);
  const config = {
    version: '0.1',
    log: { level: 'error' },
    storage: { filesystem: { rootdirectory: folder } },
    http: { addr: host, tls: { certificate, key } },
    auth: { htpasswd: { realm: 'test', path: join(folder, 'htpasswd') } },
  };
  const log = join(folder, 'access.log');
  const server = execa('docker-registry', ['serve', join(scratch({ yml: JSON.stringify(config) }), 'yml')], {
    reject: false,
    stdout: { file: log },
  });
  const auths = { [host]: { auth: Buffer.from(`${user}:${password}`).toString('base64') } };
  const home = scratch();
  Object.assign(process.env, { SSL_CERT_FILE: certificate, DOCKER_CONFIG: dockerConfig({ auths }) });
  Object.assign(process.env, {
    XDG_RUNTIME_DIR: home,
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    no_proxy: '127.0.0.1',
  });
  delete process.env.REGISTRY_AUTH_FILE;
  const manifest = (name) => execaSync('skopeo', ['inspect', '--raw', `docker://${host}/${name}`], { reject: false });
  await until(() => !manifest('none').stderr.includes('connection refused') || server.exitCode !== null);
  return {
    host,
    auths,
    /** Where it keeps a repository. */
    folderOf: (name) => join(folder, 'docker/registry/v2/repositories', name),
    /** The text of a manifest, which is empty if there is none. */
    manifest: (name) => manifest(name).stdout,
    blob: (digest) =>
      readFileSync(join(folder, 'docker/registry/v2/blobs/sha256', digest.slice(7, 9), digest.slice(7), 'data')),
    /** The digests of the blobs that have been sent. */
    uploads: () =>
      [...readFileSync(log, 'utf8').matchAll(/"PUT \S+digest=sha256%3A(\w+)/g)].map(([, hex]) => `sha256:${hex}`),
    stop: async () => {
      server.kill();
      await server;
    },
  };
}
