import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { isRoot, unprivileged } from '../../src/system/sandbox/sandbox.js';
import { database, probeFiles } from '../app/verify/subject.js';
import { byName } from '../release/fixtures.js';
import { projectRoot, scratch } from '../support/cli.js';

const releases = {
  QEMU: process.env.OTP_CROSS_TEST_RELEASE,
  Wine: process.env.OTP_CROSS_TEST_WINDOWS_RELEASE,
};
const callers = [
  { who: 'this account', words: ['env'], uid: unprivileged().uid },
  ...(isRoot()
    ? [{ who: 'an ordinary user', words: ['unshare', '--map-user=1000', '--map-group=1000'], uid: 1000 }]
    : []),
];

for (const [runner, release] of Object.entries(releases)) {
  for (const { who, words, uid } of callers) {
    (release ? test : test.skip)(`under ${runner}, for ${who}, verification has no side effects`, async () => {
      const [{ received, send }, secret] = [await database(), join(scratch({ secret: '' }), 'secret')];
      const code = `file:write_file(code:priv_dir(probe) ++ "/node.key", ""),
        {${send}, os:getenv("DB_PASSWORD"), filelib:is_file("${runner === 'Wine' ? 'Z:' : ''}${secret}")}`;
      const args = [
        ...[join(projectRoot, 'build'), 'package', release, '--app', scratch(probeFiles), '--out=out', '--json'],
        '--otp=debian:forky',
        `--verify-env=AT_START=${code.replace(/\s+/g, ' ')}`,
        "--smoke=id -u; probe rpc 'persistent_term:get(seen).'",
      ];
      const [file, ...rest] = [...words, ...args];
      // That cache has the Erlang that compiles the application.
      const env = { DB_PASSWORD: 'made-up', OTP_CROSS_CACHE: process.env.OTP_CROSS_TEST_CACHE };
      const { stdout, stderr } = await execa(file, rest, { cwd: scratch(), env });
      assert.is(byName(JSON.parse(stdout).verification).smoke, `passed: ${uid} | {econnrefused,false,false}`);
      assert.match(stderr, 'warning: probe writes lib/probe-1.2.3/priv/node.key in its own release');
      assert.equal(received, []);
    });
  }
}

test.run();
