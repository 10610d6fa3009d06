import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ownSuite } from '../../../src/system/debian/repositories.js';
import { requireTools } from '../../../src/system/exec/tools.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { createRepository } from './repository.js';

// For another user the tools are installed through sudo, which would not pass on the private root.
const asRoot = process.getuid() === 0 ? test : test.skip;

asRoot('--install-tools installs a package, but removes none for it', async () => {
  const repository = createRepository();
  const architecture = execaSync('dpkg', ['--print-architecture']).stdout;
  const add = (name, fields?) =>
    repository.addBinary(ownSuite(), name, '1', architecture, { [`opt/${name}`]: '' }, fields);
  add('multilib');
  add('cross', 'Conflicts: multilib\n');
  repository.publish();
  const root = scratch({ 'var/lib/dpkg/status': '' });
  for (const folder of ['lib/dpkg/updates', 'lib/apt/lists/partial', 'cache/apt/archives/partial', 'log/apt']) {
    mkdirSync(join(root, 'var', folder), { recursive: true });
  }
  const settings = [
    `Dir "${root}";`,
    `Dir::Etc "${repository.root}/etc";`,
    `Dir::State::status "${root}/var/lib/dpkg/status";`,
    `DPkg::Options { "--root=${root}"; "--log=${root}/log"; };`,
    'APT::Sandbox::User "root";',
  ];
  writeFileSync(process.env.APT_CONFIG, `${settings.join('\n')}\n`);
  const install = (name) =>
    requireTools([{ name: join(root, 'opt', name), packages: [name] }], quietContext({ installTools: true }));

  await install('multilib');
  const error = await install('cross').then(assert.unreachable, (thrown) => thrown);
  assert.equal(
    [error.exitCode, error.message],
    [2, 'installing cross would remove multilib, so nothing was installed'],
  );
  assert.match(error.details.hint, 'apt-get remove multilib');
  assert.is(await install('absent').catch(({ message }) => message), 'apt has no package absent for this machine');
  assert.equal([existsSync(join(root, 'opt/multilib')), existsSync(join(root, 'opt/cross'))], [true, false]);
});

test.run();
