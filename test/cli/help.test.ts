import { Command } from 'commander';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { firstExamples } from '../../src/cli/help.js';
import { commandsByTask, commandTable } from '../../src/cli/table.js';
import { cli } from '../support/cli.js';

const under = (help, heading) => help.split('\n\n').find((part) => part.startsWith(`${heading}:\n`)) ?? '';

test('the help lists each command under its task, and ends with examples', async () => {
  const { stdout } = await cli(['--help']);
  for (const [task, rows] of Object.entries(commandsByTask)) {
    assert.equal(
      under(stdout, task).match(/(?<=^ {2})\w+/gm),
      rows.map(({ name }) => name),
    );
  }
  assert.match(under(stdout, 'Examples'), 'otp-cross ship --app .');
});

test("each of ship's flags is under a task, and the target comes first", async () => {
  const { stdout } = await cli(['ship', '--help']);
  assert.equal(stdout.match(/^[A-Z].*:$/gm).slice(0, 2), ['Arguments:', 'Choose the target:']);
  assert.match(under(stdout, 'Ship your own application'), '--profile');
  assert.match(under(stdout, 'Examples'), 'otp-cross ship');
});

test('every example is a command line that its command takes', async () => {
  for (const line of [...firstExamples, ...commandTable.flatMap(({ examples = [] }) => examples)]) {
    const [name, ...args] = execaSync('sh', ['-c', `printf '%s\\n' ${line}`]).stdout.split('\n');
    const command = new Command(name).exitOverride();
    commandTable.find((row) => row.name === name).define(command);
    let isTaken = false;
    for (const each of command.commands.length > 0 ? command.commands : [command]) {
      each.action(() => {
        isTaken = true;
      });
    }
    command.parse(args, { from: 'user' });
    assert.ok(isTaken, line);
  }
});

test.run();
