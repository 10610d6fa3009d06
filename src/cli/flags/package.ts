import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { PackageOptions } from '../../commands/packaging/settings.js';
import { packagers } from '../../commands/registry/packagers.js';
import { defaultTimeout } from '../../release/checks/runtime.js';
import { addBootFlags, collectNames, parseSeconds } from './launch.js';
import type { Flags } from './shared.js';

export interface PackageFlags extends Flags, Omit<PackageOptions, 'formats'> {
  format?: string[];
  minimal?: boolean;
  sasl?: boolean;
}

/** Of two names for the same formats, the later counts. */
function addArchitecture(text: string, earlier?: string): string {
  const formatOf = (part: string): string | undefined => /^[^=]*=/.exec(part.trim())?.[0];
  const replaced = text.split(',').map(formatOf);
  return [...(earlier?.split(',') ?? []).filter((part) => !replaced.includes(formatOf(part))), text].join(',');
}

export const signKeyHelp: string = 'sign with this GnuPG key: a file that holds it, or its name in your keyring';

/** The flags that `package` and `ship` share. */
export function addPackageFlags(command: Command): Command {
  return addBootFlags(command)
    .option('--format <formats>', `${Object.keys(packagers).join(', ')} (default: tar; zip for Windows)`, collectNames)
    .option('--out <dir>', 'where the packages go (default: _build/packages)')
    .option('--project <file>', 'the project file (default: otp-cross.json, if it is there)')
    .option('--app <path>', 'package this project, application, release or escript, with the runtime that it needs')
    .option('--profile <name>', "rebar3's profiles or mix's environment (default: MIX_ENV for mix, or prod)")
    .option('--release-name <name>', "which of the project's releases to package")
    .option('--elixir <version>', 'a version, its first numbers, or system (default: the pinned one, or the newest)')
    .option('--rebar3 <version>', 'the same for rebar3')
    .option('--gleam <version>', 'the same for Gleam')
    .option('--smoke <command>', 'a shell command that verification runs against the booted application')
    .option('--timeout <seconds>', `how long one check may take (default: ${defaultTimeout})`, parseSeconds)
    .option('--name <name>', "the package's name (default: the application's, or erlang-otp)")
    .option('--version <version>', "the package's version (default: the application's, or OTP's)")
    .option('--revision <revision>', "the package's revision (default: 1)")
    .option('--prefix <path>', "the package's folder on the target (default: /opt/NAME)")
    .option('--maintainer <text>', 'NAME <ADDRESS>')
    .option('--summary <text>', 'one line about the package')
    .option('--description <text>', 'a longer text about the package')
    .option('--license <spdx>', 'an SPDX licence expression')
    .option('--homepage <url>', "the package's web page")
    .option(
      '--architecture <name>',
      "NAME for the formats that it is valid in, or FORMAT=NAME; may be repeated (default: the target's)",
      addArchitecture,
    )
    .option('--sign-key <key>', signKeyHelp)
    .option('--apk-key <file>', 'sign apk with this PEM key', (file) => (file.includes('\n') ? file : resolve(file)))
    .addOption(new Option('--minimal', 'erl starts without SASL (the default; also -minimal)').conflicts('sasl'))
    .option('--sasl', 'erl starts SASL (also -sasl)')
    .option('--apps <names>', 'keep only these applications and what they need', collectNames)
    .option('--slim', 'drop sources, examples, headers and debug chunks')
    .option('--shrink', 'drop the modules that an application cannot reach, and load the rest on demand')
    .option('--no-strip', 'leave the binaries as they are')
    .option('--debug-symbols', 'write the debug symbols as a separate archive')
    .option('--compression <method>', 'gzip (the default) or xz, for tar, run, deb and rpm')
    .option('--sysroot <dir>', "a folder with the target's shared libraries");
}

/** A flag that was not given must stay undefined, so that the project file's value holds. */
export function packageOptions<Given extends PackageFlags>(flags: Given): Given & PackageOptions {
  const flavour = flags.sasl ? 'sasl' : flags.minimal ? 'minimal' : undefined;
  return { ...flags, formats: flags.format, flavour, strip: flags.strip ? undefined : flags.strip };
}
