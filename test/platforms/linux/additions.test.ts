// The project file's contents, relations and scripts, in each format.
import {
  appendFileSync,
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../../src/commands/package.js';
import { readRelation, spellRelation } from '../../../src/package/settings/relations.js';
import { cli, scratch } from '../../support/cli.js';
import { inSystem, managers, miniRelease, quiet, scratchSystem, unpack } from './release.js';

const asRoot = process.getuid() === 0 ? test : test.skip;
const release = miniRelease({ files: { 'etc/shop.yml': 'default\n' } });
const read = (...path) => readFileSync(join(...path), 'utf8');

function access(...path) {
  const { uid, gid, mode } = statSync(join(...path));
  return `${uid}:${gid} ${(mode & 0o7777).toString(8)}`;
}

/** The packages of the miniature release by their formats, for a project file with these files beside it. */
async function packagesOf(settings, files = {}, options = {}) {
  const folder = scratch({ ...files, 'otp-cross.json': JSON.stringify({ name: 'shop', strip: false, ...settings }) });
  if (files.secret) chmodSync(join(folder, 'secret'), 0o600);
  const { outputs } = await packageRelease(release, {
    ...quiet,
    project: join(folder, 'otp-cross.json'),
    out: scratch(),
    ...options,
  });
  return Object.fromEntries(outputs.map(({ format, file }) => [format, file]));
}

const scriptNames = ['preinstall', 'postinstall', 'preremove', 'postremove'];
const scripts = Object.fromEntries(scriptNames.map((name) => [name, name]));
const logging = (log) =>
  Object.fromEntries(
    scriptNames.map((name) => [name, `echo ${name} $(ls "$INSTALL_PREFIX/etc" 2>/dev/null) >>${log}\nexit 0\n`]),
  );

const files = { rule: 'rule', secret: 'secret', tool: '#!/bin/sh\n', 'web/css/a b.css': 'css', ...logging('/log') };
const contents = [
  { src: 'rule', dst: '/usr/lib/udev/rules.d/' },
  { src: 'rule', dst: '/etc/shop/key', type: 'config', fileInfo: { mode: '0440', group: 'web' } },
  { src: 'secret', dst: '/etc/secret', type: 'config|noreplace' },
  { src: 'tool', dst: 'bin/tool', fileInfo: { mode: '4750', owner: 'web', group: 'web' } },
  { src: 'web', dst: '/usr/share/shop/web', type: 'tree' },
  { src: 'rule', dst: '/usr/share/doc/shop/README', type: 'doc' },
  { src: '/opt/shop/bin/tool', dst: '/usr/bin/tool', type: 'symlink' },
  { dst: '/var/log/shop', type: 'dir', fileInfo: { mode: '2770', owner: 'web' } },
  { dst: 'etc/shop.yml', type: 'config' },
  { src: 'rule', dst: '/etc/for-rpm', packager: 'rpm' },
];

for (const [format, managerOf] of Object.entries(managers)) {
  asRoot(`${format}: contents get their owners, an upgrade keeps edits, and scripts run in their turn`, async () => {
    const root = scratchSystem();
    execaSync('mkdir', [join(root, 'tmp')]);
    appendFileSync(join(root, 'etc/passwd'), 'web:x:33:33::/:/bin/false\n');
    appendFileSync(join(root, 'etc/group'), 'web:x:34:\n');
    const manager = managerOf(root);
    const version = async (revision, settings) =>
      (await packagesOf({ formats: [format], revision, ...settings }, files))[format];
    // The first version does not call the file configuration.
    manager.install(await version('1', {}));
    writeFileSync(join(root, 'opt/shop/etc/shop.yml'), 'edited');
    manager.install(await version('2', { contents, scripts }));
    writeFileSync(join(root, 'etc/shop/key'), 'edited');
    manager.install(await version('3', { contents, scripts }));

    assert.equal(
      ['opt/shop/etc/shop.yml', 'etc/shop/key', 'usr/lib/udev/rules.d/rule', 'usr/share/shop/web/css/a b.css'].map(
        (path) => read(root, path),
      ),
      ['edited', 'edited', 'rule', 'css'],
    );
    assert.equal(
      ['etc/shop/key', 'etc/secret', 'opt/shop/bin/tool', 'var/log/shop', 'usr/share/shop/web'].map((path) =>
        access(root, path),
      ),
      ['0:34 440', '0:0 600', '33:34 4750', '33:0 2770', '0:0 755'],
    );
    assert.is(readlinkSync(join(root, 'usr/bin/tool')), '/opt/shop/bin/tool');
    assert.is(existsSync(join(root, 'etc/for-rpm')), format === 'rpm');

    manager.remove('shop');
    const ran = read(root, 'log')
      .trim()
      .split('\n')
      .map((line) => line.split(' ')[0]);
    // dpkg runs the last one again when it purges.
    assert.equal(ran, [...scriptNames.slice(0, 2), ...scriptNames, ...(format === 'deb' ? ['postremove'] : [])]);
    assert.equal(
      ['usr/share/shop', 'var/log/shop', 'usr/share/doc/shop'].filter((path) => existsSync(join(root, path))),
      [],
    );
    assert.equal(readdirSync(join(root, 'tmp')), []);
  });
}

asRoot('an owner that is missing fails the installation, and root follows no link of an ordinary account', async () => {
  const given = [{ src: 'rule', dst: '/srv/shop/in/file', fileInfo: { owner: 'web' } }];
  const { deb } = await packagesOf({ formats: ['deb'], contents: given }, files);
  const root = scratchSystem();
  assert.throws(() => managers.deb(root).install(deb), /cannot give \/srv\/shop\/in\/file to web:root/);
  appendFileSync(join(root, 'etc/passwd'), 'web:x:33:33::/:/bin/false\n');
  const script =
    'mv /srv/shop/in /other && ln -s /other /srv/shop/in && chown -h $1 /srv/shop/in && /var/lib/dpkg/info/shop.postinst configure';
  assert.is(inSystem(root, 'sh', '-c', script, 'sh', '33').exitCode, 0);
  assert.is(access(root, 'other/file'), '0:0 644');
  assert.is(inSystem(root, 'sh', '-c', script.replace(/.*&& (?=chown)/, ''), 'sh', '0').exitCode, 0);
  assert.is(access(root, 'other/file'), '33:0 644');
});

test('the run installer keeps a file that becomes configuration, and runs the scripts', async () => {
  const [prefix, log] = [join(scratch(), 'shop'), join(scratch(), 'log')];
  const install = async (settings, ...flags) => {
    const { run } = await packagesOf({ formats: ['run'], ...settings }, { ...logging(log), failing: 'exit 3' });
    return execaSync('sh', [run, '--prefix', prefix, ...flags], { reject: false }).exitCode;
  };
  const marked = {
    scripts,
    contents: [
      { dst: 'etc', type: 'config' },
      { dst: 'spool', type: 'dir', fileInfo: { mode: '0710' } },
    ],
  };
  await install({});
  writeFileSync(join(prefix, 'etc/shop.yml'), 'edited');
  assert.is(await install({ scripts: { preinstall: 'failing' } }), 1);
  assert.is(await install(marked), 0);
  assert.equal([read(prefix, 'etc/shop.yml'), read(prefix, 'etc/shop.yml.new')], ['edited', 'default\n']);
  assert.match(access(prefix, 'spool'), ' 710');
  assert.is(await install(marked, '--uninstall'), 0);
  assert.equal(read(log).trim().split('\n'), [
    'preinstall shop.yml',
    'postinstall shop.yml shop.yml.new',
    'preremove shop.yml shop.yml.new',
    'postremove shop.yml',
  ]);
});

test('each format has the relations in its own notation, or its own list', async () => {
  const made = await packagesOf({
    ...{
      formats: ['deb', 'rpm', 'ipk', 'apk'],
      depends: ['udev', 'curl > 7.1', 'exim | postfix (>= 3)'],
      recommends: ['jq'],
    },
    ...{ conflicts: ['store<2'], replaces: ['store'], provides: ['till = 1.0'] },
    overrides: { apk: { depends: ['eudev>=3'] } },
  });
  const control = read(unpack(join(unpack(made.ipk), 'control.tar.gz')), 'control');
  for (const text of [execaSync('dpkg-deb', ['--field', made.deb]).stdout, control]) {
    assert.match(text, ', udev, curl (>> 7.1), exim | postfix (>= 3)\n');
    assert.match(text, 'jq\nConflicts: store (<< 2)\nReplaces: store\nProvides: till (= 1.0)\n');
  }
  const rpm = (flag) => execaSync('rpm', ['-qp', `--${flag}`, made.rpm]).stdout.split('\n');
  for (const [flag, line] of [
    ...['udev', 'curl > 7.1', '(exim or postfix >= 3)'].map((each) => ['requires', each]),
    ...Object.entries({ recommends: 'jq', conflicts: 'store < 2', obsoletes: 'store', provides: 'till = 1.0' }),
  ])
    assert.ok(rpm(flag).includes(line), line);
  assert.match(
    read(unpack(made.apk), '.PKGINFO'),
    'depend = eudev>=3\ndepend = !store<2\nprovides = till=1.0\nreplaces = store\n',
  );
});

test('a relation is refused, or is one name with at most one version', () => {
  const unit = fc.constantFrom('ab', '1', ' ', ' ', '>=', '<', '(', ')', ',', '\n', '%', '!', '|', '$');
  const property = fc.property(
    fc.string({ unit, maxLength: 7 }),
    fc.constantFrom('deb', 'rpm', 'apk'),
    (text, format) => {
      let spelt = '';
      try {
        spelt = spellRelation(text, 'conflicts', format);
      } catch (error) {
        return error.exitCode === 2;
      }
      assert.equal(readRelation(spelt), readRelation(text));
      return !/[,\n%!|$]/.test(spelt);
    },
  );
  fc.assert(property, { seed: 28, numRuns: 3000 });
});

asRoot('any script and any name stay text', async () => {
  const words = [
    '%(exit 1)',
    '%{name}',
    '%files',
    '%if 0',
    '%',
    '%{',
    '#',
    '$HOME',
    '`id`',
    '"',
    "'",
    '\\',
    '@NAME@',
    '$&',
    'é',
    ')',
    '}',
    '\t',
    '\u001b',
    '',
  ];
  const line = fc.array(fc.constantFrom(...words), { maxLength: 3 }).map((each) => each.join(' '));
  const name = fc
    .string({ unit: fc.constantFrom(..."a$`'&;#(é -~!<"), minLength: 1, maxLength: 8 })
    .map((text) => `${text}x`);
  const property = fc.asyncProperty(
    fc.array(line, { minLength: 30, maxLength: 40 }),
    fc.uniqueArray(name, { minLength: 8, maxLength: 9 }),
    async (lines, names) => {
      const script = `#!/bin/sh -e\ncp "$0" /seen; exit\n${lines.join('\n')}\n`;
      const given = names.map((each) => ({
        src: 'script',
        dst: `/etc/shop/${each}`,
        type: 'config',
        fileInfo: { mode: '0604' },
      }));
      const made = await packagesOf(
        { formats: ['deb', 'rpm'], contents: given, scripts: { postinstall: 'script' } },
        { script },
      );
      for (const format of ['deb', 'rpm']) {
        const root = scratchSystem();
        execaSync('mkdir', [join(root, 'tmp')]);
        managers[format](root).install(made[format]);
        assert.is(read(root, 'seen'), script);
        assert.equal(readdirSync(join(root, 'etc/shop')).sort(), names.toSorted());
        for (const each of names) assert.is(access(root, 'etc/shop', each), '0:0 604');
      }
    },
  );
  await fc.assert(property, { seed: 28, numRuns: 3, endOnFailure: true });
});

test('what a format cannot express is said before anything is built', async () => {
  const ship = (settings) => {
    const cwd = scratch({
      ...files,
      'otp-cross.json': JSON.stringify({ targets: ['ppc'], otp: '/no/source', ...settings }, null, 1),
    });
    return cli(['ship', '--dry-run'], { cwd });
  };
  for (const [settings, message] of [
    [{ formats: ['deb', 'tar'], contents: contents.slice(0, 1) }, 'the format tar holds only the prefix'],
    [{ formats: ['oci'], scripts }, 'the format oci cannot run scripts.preinstall'],
    [
      { formats: ['tar'], depends: ['jq'], scripts, overrides: { tar: { scripts: {} } } },
      'warning: the format tar cannot express depends',
    ],
    [{ contents: [{ src: 'rule', dst: '/etc/../x' }] }, /otp-cross.json:\d+: error: contents\[0\].dst cannot be/],
    [{ contents: [{ dst: '/etc/x' }] }, /otp-cross.json:\d+: error: contents\[0\] needs src/],
  ])
    assert.match((await ship(settings)).stderr, message);
});

test('a mistake in what is added is refused, and nothing is written through a link', async () => {
  const outside = scratch();
  for (const [settings, message] of [
    [{ contents: [{ src: 'absent', dst: 'a' }] }, 'which is not there'],
    [{ contents: [{ dst: 'etc/absent.yml', type: 'config' }] }, 'no file or folder of the release'],
    [{ contents: [{ src: 'rule', dst: 'etc/shop.yml' }] }, 'the package has that already'],
    [{ contents: [{ src: 'rule', dst: '/usr/bin/shop-erl' }] }, 'the package has that already'],
    [
      {
        contents: [
          { src: outside, dst: '/a', type: 'symlink' },
          { src: 'rule', dst: '/a/b' },
        ],
      },
      '/a, which is no folder',
    ],
    [{ contents: [{ dst: '/var/lib', type: 'dir', fileInfo: { owner: 'web' } }] }, 'has mistakes'],
    [{ contents: [{ src: 'rule', dst: '/etc/a*' }], formats: ['rpm'] }, 'rpm cannot list /etc/a*'],
    [{ scripts: { preremove: 'absent' } }, 'there is no such script'],
    [{ depends: ['a | b'], formats: ['apk'] }, 'it takes no alternatives'],
    [{ depends: ['/usr/bin/jq'] }, "that is no package's name"],
  ]) {
    const error = await packagesOf({ formats: ['deb'], ...settings }, files).catch((thrown) => thrown);
    assert.equal([error.exitCode, error.message?.includes(message)], [2, true], `${message}: ${error.message}`);
  }
  assert.equal(readdirSync(outside), []);
});

test.run();
