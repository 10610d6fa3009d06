// A signed apt repository in a folder, and a machine whose only apt source it is.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { ownSuite } from '../../../src/system/debian/repositories.js';
import { scratch } from '../../support/cli.js';

const sha256 = (data) => createHash('sha256').update(data).digest('hex');

function write(path, data) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, data);
}

export function createRepository() {
  const root = scratch();
  const home = scratch();
  const gpg = (args, input?) => execaSync('gpg', ['--homedir', home, '--batch', ...args], { input }).stdout;
  process.on('exit', () => execaSync('gpgconf', ['--homedir', home, '--kill', 'gpg-agent'], { reject: false }));
  gpg(['--passphrase', '', '--quick-generate-key', 'test archive', 'ed25519', 'sign', 'never']);
  gpg(['--output', join(root, 'key.gpg'), '--export']);
  const indexes = {};
  const add = (place, list, record) => {
    const [suite, component = 'main'] = place.split('/');
    const index = `${component}/${list}`;
    indexes[suite] ??= { 'main/source/Sources': '' };
    indexes[suite][index] = `${indexes[suite][index] ?? ''}${record}\n`;
  };
  const listed = (name) => {
    const data = readFileSync(join(root, 'pool', name));
    return ` ${sha256(data)} ${data.length} ${name}\n`;
  };
  mkdirSync(join(root, 'pool'));

  return {
    root,
    /** A suite may end in `/universe`, and is otherwise in the component main. */
    addSource(suite, name, version, files, ending = 'tar.gz') {
      const tarball = `${name}_${version}.${ending}`;
      const entries = Object.entries({ 'debian/rules': '', ...files }).map(([path, text]) => [`top/${path}`, text]);
      execaSync('tar', ['-czf', join(root, 'pool', tarball), '-C', scratch(Object.fromEntries(entries)), 'top']);
      const md5 = createHash('md5')
        .update(readFileSync(join(root, 'pool', tarball)))
        .digest('hex');
      const sums = `Checksums-Sha256:\n${listed(tarball)}Files:\n${listed(tarball).replace(/\w+/, md5)}`;
      const dsc = `${name}_${version}.dsc`;
      write(join(root, 'pool', dsc), `Format: 1.0\nSource: ${name}\nVersion: ${version}\n${sums}`);
      const head = `Package: ${name}\nBinary: ${name}\nVersion: ${version}\nDirectory: pool\n`;
      add(suite, 'source/Sources', `${head}Checksums-Sha256:\n${listed(dsc)}${listed(tarball)}`);
    },
    addBinary(suite, name, version, architecture, files, fields = '') {
      const control = `Package: ${name}\nVersion: ${version}\nArchitecture: ${architecture}\n${fields}Description: test\n`;
      const path = `pool/${name}_${version}_${architecture}.deb`;
      execaSync('dpkg-deb', ['-Znone', '--build', scratch({ 'DEBIAN/control': control, ...files }), join(root, path)]);
      const data = readFileSync(join(root, path));
      const record = `${control}Filename: ${path}\nSize: ${data.length}\nSHA256: ${sha256(data)}\n`;
      add(suite, `binary-${architecture}/Packages`, record);
    },
    /** Signs the suites, and makes apt take the machine's own from here. */
    publish() {
      for (const [suite, files] of Object.entries(indexes)) {
        const sums = Object.entries(files).map(([path, text]) => {
          write(join(root, 'dists', suite, path), text);
          return ` ${sha256(text)} ${text.length} ${path}\n`;
        });
        const architectures = Object.keys(files).flatMap((path) => /binary-(\w+)/.exec(path)?.[1] ?? []);
        const components = [...new Set(Object.keys(files).map((path) => path.split('/')[0]))].join(' ');
        const head = `Suite: ${suite}\nDate: ${new Date().toUTCString()}\nComponents: ${components}\n`;
        const release = `${head}Architectures: ${['none', ...architectures].join(' ')}\nSHA256:\n${sums.join('')}`;
        write(join(root, 'dists', suite, 'InRelease'), `${gpg(['--clearsign'], release)}\n`);
      }
      const line = (suite) => `deb [signed-by=${root}/key.gpg] file:${root} ${suite} main\n`;
      write(
        join(root, 'etc/sources.list'),
        ['', '-updates', '-security'].map((end) => line(ownSuite() + end)).join(''),
      );
      // apt's own user cannot enter the tests' folder.
      const hook = `APT::Update::Post-Invoke { "touch ${root}/hook-ran"; };`;
      write(join(root, 'apt.conf'), `Dir::Etc "${root}/etc";\nAPT::Sandbox::User "root";\n${hook}\n`);
      process.env.APT_CONFIG = join(root, 'apt.conf');
    },
  };
}
