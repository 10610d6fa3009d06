import { type Command, Option } from 'commander';
import type { OseBuildOptions, OseInitOptions, OseKitOptions } from '../../commands/ose.js';
import { buildOseImages, initOseProject, packOseKit } from '../../commands/ose.js';
import { checkOseProject } from '../../platforms/ose/check/project.js';
import { describeImage } from '../../platforms/ose/image/describe.js';
import type { Product } from '../../platforms/ose/image/recipes.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult, showDiagnostics } from '../output/report.js';

const products: Record<Product, string> = {
  monolith: 'link ERTS, epmd and the kernel into one raw image',
  kernel: 'link the kernel alone, for running load modules',
  lm: 'link load modules for ERTS, drivers and port programs',
  lib: 'make liberl_user.a, which loadable drivers and port programs link',
};

function subcommand(parent: Command, name: string, summary: string): Command {
  return addFlags(parent.command(name).description(summary), 'json');
}

function defineInit(command: Command): void {
  addFlags(command, 'dryRun')
    .argument('<dir>', 'the project to write; files that are there are kept')
    .addOption(new Option('--ose <version>', 'which OSE').choices(['delta', '5']).default('delta'))
    .addOption(new Option('--tools <vendor>', 'the compiler and linker').choices(['gnu', 'diab']).default('gnu'))
    .option('--sdk <dir>', "Enea's SDK (default: $OSEROOT)")
    .option('--otp <dir>', 'an OTP tree built for OSE (default: $ERL_TOP)')
    .action((folder: string, flags: Flags & OseInitOptions) => {
      const { written, kept } = initOseProject(folder, flags);
      const verb = flags.dryRun ? 'would write' : 'wrote';
      const lines = [...kept.map((file) => `kept ${file}`), ...written.map((file) => `${verb} ${file}`)];
      printResult({ json: flags.json }, { ok: true, written, kept }, lines);
    });
}

function defineCheck(command: Command): void {
  command.argument('[dir]', 'a project, one of its folders, or one file', '.').action((path: string, flags: Flags) => {
    const result = checkOseProject(path);
    showDiagnostics(result.diagnostics);
    const errors = result.diagnostics.filter(({ severity }) => severity === 'error').length;
    const counts = { file: result.files.length, error: errors, warning: result.diagnostics.length - errors };
    const summary = Object.entries(counts).map(([noun, count]) => `${count} ${noun}${count === 1 ? '' : 's'}`);
    printResult(flags, result, [summary.join(', ')]);
    if (!result.ok) process.exitCode = 2;
  });
}

function defineKit(command: Command): void {
  addFlags(command, 'dryRun')
    .argument('[dir]', 'the project', '.')
    .option('--release <name>', "the release in the file's name (default: that of OTP_TOP)")
    .option('--out <dir>', 'where to make build_erl_ose (default: in the project)')
    .action(async (project: string, flags: Flags & OseKitOptions) => {
      const file = await packOseKit(project, flags);
      printResult(flags, { ok: true, file }, file ? [file] : []);
    });
}

function defineProduct(command: Command, product: Product): void {
  addFlags(command, 'jobs', 'dryRun', 'verbose', 'installTools', 'offline')
    .argument('[dir]', 'the project', '.')
    .option('--out <dir>', "where the files go (default: the project's obj folders)")
    .option('--no-check', 'do not check the .con and lmconf files first');
  if (product !== 'lib') command.option('--debug', 'erldbg in place of erlopt: the debug ERTS, and no optimisation');
  if (product === 'lm') command.argument('[modules...]', 'erts, epmd, drivers or port programs (default: all)');
  command.action(async (project: string) => {
    const flags = command.opts<Flags & OseBuildOptions>();
    const images = await buildOseImages(project, product, { ...flags, modules: command.args.slice(1) });
    printResult(flags, { ok: true, images }, images.flatMap(describeImage));
  });
}

export function define(command: Command): void {
  defineInit(subcommand(command, 'init', 'write a project: .con files, linker scripts, examples and a board file'));
  defineCheck(subcommand(command, 'check', 'find the mistakes in .con, lmconf and board files; needs no SDK'));
  for (const [product, summary] of Object.entries(products)) {
    defineProduct(subcommand(command, product, summary), product as Product);
  }
  defineKit(subcommand(command, 'kit', 'pack the project as build_erl_ose/erl_ose_RELEASE.tar'));
}
