import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cli } from '../support/cli.js';
import { assertKept, promisedLines } from './promised.js';

/** The help's flags, under whichever heading, each as its term and its description. */
function flagRows(help) {
  return [...help.replace(/\n {3,}/g, '  ').matchAll(/^ {2}(-\S+(?: \S+)*)(.*)/gm)].map((row) => row.slice(1));
}

/** Each flag as commands.txt spells it. Any word of its description may be one of its choices. */
function offeredFlags(help) {
  return flagRows(help).flatMap(([term, description]) => {
    const values = /[<[]/.test(term) ? ['', ...(description.match(/[\w-]+/g) ?? [])].map((word) => `=${word}`) : [''];
    return spellings(term.replace(/ [<[].*/, '').split(', '), values);
  });
}

function promisedFlags(word) {
  const [names, choices] = word.split('=');
  return spellings(names.split(','), choices?.split('|').map((choice) => `=${choice}`) ?? ['']);
}

/** A short flag is given with its long one, so that it cannot pass to another. */
function spellings(names, values) {
  return [...new Set([names.at(-1), names.join(',')])].flatMap((name) => values.map((value) => name + value));
}

const numbered = (words) => words.map((word, index) => `argument ${index + 1} ${word}`);

for (const [command, text] of promisedLines('commands.txt')) {
  const name = `otp-cross ${command}`.trim();
  test(`${name} has its arguments and flags`, async () => {
    const { stdout, all } = await cli([...name.split(' ').slice(1), '--help']);
    const usage = new RegExp(`^Usage: ${name}(?:\\|\\S+)? \\[options\\](.*)`).exec(stdout);
    assert.ok(usage, `gone: the command ${name}\n${all}`);
    const words = text.split(' ');
    const isFlag = (word) => word.startsWith('-');
    assertKept(
      name,
      [...numbered(words.filter((word) => !isFlag(word))), ...words.filter(isFlag).flatMap(promisedFlags)],
      [...numbered(usage[1].trim().split(' ')), ...offeredFlags(stdout)],
    );
  });
}

for (const [command, ...words] of [
  ['tests', '-a', '-s', '-t'],
  ...['-minimal', '-sasl'].flatMap((flag) => [
    ['install', flag, '--prefix=/opt/x'],
    ['package', flag],
    ['ship', flag],
  ]),
]) {
  test(`otp-cross ${command} takes ${words.join(' ')}, which its help does not list`, async () => {
    // The first flag that is not known is the one that is reported, and nothing is run.
    const { stderr } = await cli([command, ...words, '--never-a-flag']);
    assert.ok(stderr.includes("unknown option '--never-a-flag'"), `gone from otp-cross ${command}: ${stderr}`);
  });
}

test.run();
