#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { handleSignals } from '../system/exec/signals.js';
import { ownVersion } from '../system/files/assets.js';
import { InputError } from '../system/report/errors.js';
import { fitRows } from '../system/report/screen.js';
import { addExamples, firstExamples, groupFlags } from './help.js';
import { commandPrinter, handleOutputErrors, reportError } from './output/report.js';
import { commandsByTask, notOffered } from './table.js';

function ownArguments(args: string[]): string[] {
  return args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
}

async function main(args: string[]): Promise<void> {
  const [first = ''] = args;
  if (notOffered.includes(first)) {
    throw new InputError(`otp-cross does not offer otp_build's ${first} command`, {
      hint: `run ./otp_build ${first} in the OTP tree`,
    });
  }
  const program = new Command('otp-cross')
    .description('Cross-builds Erlang/OTP, proves that the result runs, and packages it.')
    .version(ownVersion())
    .commandsGroup('Help:')
    .helpCommand('help [command]', "show a command's flags and examples")
    .enablePositionalOptions()
    .showHelpAfterError('  fix: add --help to see the usage')
    .configureOutput({ outputError: (text, write) => write(fitRows(text)) })
    .hook('preAction', (_program, command) => void command.setOptionValue('onCommand', commandPrinter(command.opts())))
    .exitOverride();
  addExamples(program, firstExamples);
  for (const [task, rows] of Object.entries(commandsByTask)) {
    for (const { name, summary, define, examples } of rows) {
      const command = program.command(name).description(summary).helpGroup(`${task}:`);
      define(command);
      groupFlags(command);
      addExamples(command, examples);
    }
  }
  // Install's flags have one dash, which commander would read as a run of letters.
  const ownCount = ownArguments(args).length;
  const respelt = args.map((arg, index) => (index < ownCount && /^-(minimal|sasl)$/.test(arg) ? `-${arg}` : arg));
  await program.parseAsync(respelt, { from: 'user' });
}

handleOutputErrors();
handleSignals();
const args: string[] = process.argv.slice(2);
main(args).catch((error: unknown) => {
  const json = ownArguments(args).includes('--json');
  if (!(error instanceof CommanderError)) process.exitCode = reportError(error, json);
  else if (error.exitCode !== 0) {
    if (json) reportError(new InputError(error.message.replace(/^error: /, '')), json);
    process.exitCode = 2;
  }
});
