import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { plainArchiverEnvironment } from '../../../../package/format/compressors.js';
import type { Trial } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { type Check, failed, passed, skipped } from '../../../../release/checks/check.js';
import { readRelease } from '../../../../release/layout/read.js';
import { attempt, run } from '../../../../system/exec/process.js';
import { writeAtomically } from '../../../../system/files/atomic.js';
import { withPlainUmask } from '../../../../system/files/umask.js';
import type { Context } from '../../../../system/report/context.js';
import { note } from '../../../../system/report/context.js';
import { sandboxed, sandboxObstacle } from '../../../../system/sandbox/sandbox.js';
import { findRunner, isNative } from '../../../../target/runner.js';
import { jitFlags, makeListableFolder } from '../../launch/qemu-faults.js';
import { homeOf, startsNode } from './account.js';
import { resolveIn, unpackLayers } from './base.js';
import { readEnv } from './config.js';
import { emulateRoot } from './emulate.js';
import { blobPath, type RunConfig, tagAnnotation, unpackArchive } from './layout.js';
import { imageSettings } from './settings.js';

/** Unpacks the layers of the very file that is shipped, as an engine does. Ours delete nothing, so tar will do for them. */
async function unpackImage(file: string, root: string, hasBase: boolean): Promise<RunConfig> {
  const layout = join(dirname(file), 'unpacked');
  const { descriptor, manifest, config } = await unpackArchive(file, layout);
  if (hasBase) await unpackLayers(layout, descriptor.annotations?.[tagAnnotation] ?? '', root);
  else {
    mkdirSync(root);
    for (const layer of manifest.layers) {
      const args = ['--force-local', '--numeric-owner', '-xpf', join(layout, blobPath(layer))];
      await run('tar', args, { cwd: root, env: plainArchiverEnvironment });
    }
  }
  return config.config ?? {};
}

/** An engine puts its own files in place of these. */
function addNetworkFiles(root: string, network: Trial['network']): void {
  const write = (path: string, text: string): void => writeAtomically(root + resolveIn(root, path), text);
  write('/etc/hosts', `127.0.0.1 localhost ${hostname()}\n::1 localhost\n`);
  if (network !== 'host') return;
  for (const path of ['/etc/hosts', '/etc/resolv.conf'].filter(existsSync)) write(path, readFileSync(path, 'utf8'));
}

/**
 * What the emulator evaluates once it has booted. A node first waits, for os_mon and the like fail just after their start.
 * The start script's own helper nodes evaluate it too, and are told apart by their boot file.
 */
function probe(isNode: boolean): string {
  const report = `ok = file:write_file(os:getenv("HOME") ++ "/.otp-cross-trial", ""),
    erlang:display({otp_cross_image, file:native_name_encoding()}), halt()`;
  const later = `case re:run(io_lib:format("~p", [init:get_argument(boot)]), "start_clean|no_dot_erlang|^error") of
    nomatch -> spawn(fun() -> timer:sleep(3000), [_ | _] = application:which_applications(infinity), ${report} end);
    _ -> ok end`;
  return `-eval '${(isNode ? later : report).replace(/\s+/g, ' ')}'`;
}

async function startImage(
  payload: Payload,
  root: string,
  { User = '', Entrypoint = [], Env = [], WorkingDir, Volumes }: RunConfig,
  emulated: boolean,
  trial: Trial,
): Promise<Check> {
  const given = Object.entries(trial.env ?? {}).map(([name, value]) => [name, value ?? process.env[name]]);
  const env: Record<string, string> = {
    ...readEnv(Env),
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  };
  const jit = emulated ? jitFlags(readRelease(payload.folder).emulator) : '';
  env.ERL_AFLAGS = [
    jit,
    probe(startsNode(payload)),
    env.ERL_AFLAGS ?? payload.bundle?.service?.env?.ERL_AFLAGS ?? '',
  ].join(' ');
  if (emulated) delete env.LD_LIBRARY_PATH;
  const [uid = 0, gid = 0] = User.split(':').map(Number);
  const writable = new Set([homeOf(payload), ...Object.keys(Volumes ?? {})].map((path) => resolveIn(root, path)));
  const mounts = [...writable]
    .filter((path) => path !== '/tmp' && existsSync(root + path))
    .sort()
    .map((path) => ({ from: root + path, to: path, writable: true }));
  const { file, args, ...options } = sandboxed(
    { root, mounts, account: { uid, gid }, env, cwd: WorkingDir, network: trial.network },
    [...Entrypoint, ...(payload.bundle ? [] : ['-noshell'])],
  );
  // This one limit covers the start scripts, preStart and the boot, all of which are emulated here.
  const seconds = trial.seconds * (emulated && payload.bundle ? 3 : 1);
  const { stdout, stderr, exitCode, timedOut } = await attempt(file, args, {
    ...options,
    timeout: seconds * 1000,
  });
  const encoding = /\{otp_cross_image,(\w+)\}/.exec(stdout + stderr)?.[1];
  if (encoding) return passed('image', `it runs in its own root as the user ${uid}, with file names in ${encoding}`);
  const lines = `${stdout}\n${stderr}`.split('\n').filter((line) => line.trim());
  const ending = timedOut ? `had not started after ${seconds} s` : `ended with status ${exitCode}`;
  const output = lines.slice(-12).map((line) => line.slice(0, 300));
  return { ...failed('image', `in its own root, as the user ${uid}, the image ${ending}`), output };
}

/** Starts a throwaway copy of an image by its entry point, with nothing around it but its own files. */
export async function verifyImage(payload: Payload, file: string, trial: Trial, context: Context): Promise<Check> {
  const emulator = readRelease(payload.folder).elf as Elf;
  const emulated = !isNative(emulator);
  if (emulated && trial.runWith) return skipped('image', `an image cannot be entered through ${trial.runWith}`);
  const obstacle = await sandboxObstacle(trial.network);
  if (obstacle) return skipped('image', `no sandbox can be made here: ${obstacle}`);
  const listable = emulated ? makeListableFolder(emulator) : undefined;
  try {
    const root = join(listable ?? dirname(file), 'rootfs');
    const hasBase = imageSettings(payload).baseImage !== undefined;
    const config = await withPlainUmask(async () => {
      const unpacked = await unpackImage(file, root, hasBase);
      addNetworkFiles(root, trial.network);
      return unpacked;
    });
    // A base's libraries may need a newer CPU. QEMU's default one is slower, since it has pointer authentication on ARM.
    const cpu = process.env.QEMU_CPU || (hasBase ? undefined : payload.cpu);
    const runner = await findRunner(emulator, { roots: payload.sysroots, cpu }, context);
    const ours = hasBase ? resolveIn(root, payload.metadata.prefix) : '/';
    if (emulated) await emulateRoot(root, ours, emulator, runner.words(emulator)[0] as string, cpu);
    note(context, `Checking the image on ${runner.label}`);
    return await startImage(payload, root, config, emulated, trial);
  } finally {
    if (listable) rmSync(listable, { recursive: true, force: true });
  }
}
