import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { miniRelease, snapshot } from '../platforms/linux/release.js';
import { scratch } from '../support/cli.js';
import { edit, emulatorSays, inTree, miniTree } from '../support/mini-otp.js';

/** A tree whose emulator builds, for this machine or the target, only with -fcommon and a mended Perl script. */
function oldTree() {
  const root = miniTree();
  const emulator = join(root, 'erts/emulator');
  writeFileSync(join(root, 'OTP_VERSION'), '17.5\n');
  for (const name of ['main.c', 'word.c']) appendFileSync(join(emulator, name), 'int shared;\n');
  mkdirSync(join(emulator, 'utils'));
  writeFileSync(join(emulator, 'utils/beam_makeops'), 'exit 1 if defined @{$lists{$key}};\n');
  edit(join(emulator, 'Makefile'), "\techo '#define", "\tperl utils/beam_makeops\n\techo '#define");
  return root;
}

const ppc = ['--xcomp-conf=ppc.conf', '--no-check'];

test('an old tree builds with no flag from the user, with its bootstrap in the tree', async () => {
  const root = oldTree();
  edit(join(root, 'Makefile.in'), 'depend erl_interface emulator', 'depend emulator');
  const { stderr } = await inTree(root, ['setup', ...ppc]);
  assert.match(stderr, /adding -fcommon to CC.*adding -fcommon to the bootstrap's CC.*mending erts\/emulator/s);
  assert.match(emulatorSays(root), 'hello world');
  const again = await inTree(root, ['setup', ...ppc]);
  assert.match(again.stderr, /already configured.*up to date/s);
});

test("ship mends its work tree and the bootstrap's copy, and never the source", async () => {
  const otp = oldTree();
  const rest = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  edit(
    join(otp, 'Makefile.in'),
    'release:\n',
    `release:\n\tmkdir -p $(RELEASE_ROOT) && cp -R ${rest}/. $(RELEASE_ROOT)\n`,
  );
  const before = snapshot(otp);
  const { stderr } = await inTree(scratch(), ['ship', '--otp', otp, ...ppc, '--no-verify', '--format', 'tar']);
  assert.match(stderr, /mending erts\/emulator.*Build the bootstrap: done/s);
  assert.equal(snapshot(otp), before);
});

test.run();
