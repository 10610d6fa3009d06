import type { Command } from 'commander';
import { buildRuntimes, type ListedRuntime, listRuntimes, makeRuntimeKey } from '../../commands/runtime.js';
import { describeFlavour, labelOf } from '../../package/published/flavour.js';
import { formatSize } from '../../system/cache/limit.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { addPublisherFlags, addTargetFlags, type TargetFlags, targetOptions } from '../flags/targets.js';
import { formatTable, printResult, reportError, say } from '../output/report.js';

async function build(args: string[], flags: TargetFlags): Promise<void> {
  const { errors, ...result } = await buildRuntimes({ ...flags, ...targetOptions(args, flags) });
  const statuses = errors.map((error) => reportError(error, false));
  if (!result.ok) process.exitCode = result.files.length === 0 && !statuses.includes(1) ? 2 : 1;
  if (result.files.length > 0) say(`The public key is ${result.publicKey}`);
  printResult(flags, { ...result, errors: errors.map(({ message }) => message) }, result.files);
}

function rowOf({ otpVersion, target, flavour, parts, bytes, sha256, cached }: ListedRuntime): string[] {
  const openssl = parts.find(({ name }) => name === 'openssl')?.version ?? '-';
  const name = [otpVersion, labelOf(target, flavour), describeFlavour(flavour), sha256.slice(0, 12)];
  return [...name, openssl, formatSize(bytes), cached ? 'yes' : 'no'];
}

async function list(flags: Flags): Promise<void> {
  const runtimes = await listRuntimes(flags);
  const heading = ['otp', 'target', 'flavour', 'digest', 'openssl', 'size', 'cached'];
  printResult(flags, { ok: true, runtimes }, formatTable([heading, ...runtimes.map(rowOf)]));
}

function keygen(file: string, flags: Flags): void {
  const publicKey = makeRuntimeKey(file);
  printResult(flags, { ok: true, publicKey }, [publicKey]);
}

export function define(command: Command): void {
  const projectHelp = 'the project file (default: otp-cross.json, if there is one)';
  const building = addTargetFlags(command.command('build').description('build the runtimes that an index lacks'))
    .option('--out <dir>', 'the folder with the index (default: _build/runtimes)')
    .option('--key <file>', 'the private key (default: the text of $OTP_CROSS_RUNTIMES_PRIVATE_KEY)')
    .option('--force', 'publish also those that the index has already')
    .option('--no-verify', 'publish without verifying')
    .option('--project <file>', projectHelp);
  addFlags(building, 'runWith', 'jobs', 'json', 'dryRun', 'verbose', 'installTools', 'offline');
  addFlags(building, 'check', 'probe', 'cache', 'bootstrap', 'distcc').action(build);

  const listing = command.command('list').description("list a publisher's runtimes, or else those in the cache");
  addFlags(addPublisherFlags(listing).option('--project <file>', projectHelp), 'json', 'offline').action(list);

  const making = command.command('keygen').description('write a private key, and print its public key');
  addFlags(making.argument('<file>', 'a new file'), 'json').action(keygen);
}
