import { appendFileSync, copyFileSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { plainArchiverEnvironment } from '../../../../package/format/archive.js';
import type { Trial } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { type Check, failed, passed, skipped } from '../../../../release/checks/check.js';
import { readRelease } from '../../../../release/layout/read.js';
import { attempt, run } from '../../../../system/exec/process.js';
import type { Context } from '../../../../system/report/context.js';
import { note } from '../../../../system/report/context.js';
import { sandboxed, sandboxObstacle } from '../../../../system/sandbox/sandbox.js';
import { findRunner, isNative } from '../../../../target/runner.js';
import { jitFlags, makeListableFolder } from '../../launch/qemu-faults.js';
import { homeOf, startsNode } from './account.js';
import { emulateRoot } from './emulate.js';

interface ImageConfig {
  User: string;
  Entrypoint: string[];
  Env: string[];
  WorkingDir: string;
}

/** Unpacks the layers of the very file that is shipped, as an engine does. */
async function unpackImage(file: string, root: string): Promise<ImageConfig> {
  const layout = join(dirname(file), 'unpacked');
  const unpack = (archive: string, cwd: string): Promise<string> => {
    mkdirSync(cwd, { recursive: true });
    return run('tar', ['--force-local', '--numeric-owner', '-xpf', archive], { cwd, env: plainArchiverEnvironment });
  };
  const read = (path: string): ReturnType<typeof JSON.parse> => JSON.parse(readFileSync(join(layout, path), 'utf8'));
  await unpack(file, layout);
  const [{ Config, Layers }] = read('manifest.json');
  for (const layer of Layers) await unpack(join(layout, layer), root);
  appendFileSync(join(root, 'etc/hosts'), `127.0.0.1 ${hostname()}\n`);
  return read(Config).config;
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
  config: ImageConfig,
  emulated: boolean,
  trial: Trial,
): Promise<Check> {
  const own = Object.fromEntries(config.Env.map((setting) => setting.split(/=(.*)/s, 2)));
  const given = Object.entries(trial.env ?? {}).map(([name, value]) => [name, value ?? process.env[name]]);
  const env: Record<string, string> = {
    ...own,
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  };
  const jit = emulated ? jitFlags(readRelease(payload.folder).emulator) : '';
  env.ERL_AFLAGS = [
    jit,
    probe(startsNode(payload)),
    env.ERL_AFLAGS ?? payload.bundle?.service?.env?.ERL_AFLAGS ?? '',
  ].join(' ');
  if (emulated) delete env.LD_LIBRARY_PATH;
  const [uid = 0, gid = 0] = config.User.split(':').map(Number);
  const home = homeOf(payload);
  const mounts = home === '/tmp' ? [] : [{ from: join(root, home), to: home, writable: true }];
  const { file, args, ...options } = sandboxed(
    { root, mounts, account: { uid, gid }, env, cwd: config.WorkingDir, network: trial.network },
    [...config.Entrypoint, ...(payload.bundle ? [] : ['-noshell'])],
  );
  const { stdout, stderr, exitCode, timedOut } = await attempt(file, args, {
    ...options,
    timeout: trial.seconds * 1000,
  });
  const encoding = /\{otp_cross_image,(\w+)\}/.exec(stdout + stderr)?.[1];
  if (encoding) return passed('image', `it runs in its own root as the user ${uid}, with file names in ${encoding}`);
  const lines = `${stdout}\n${stderr}`.split('\n').filter((line) => line.trim());
  const ending = timedOut ? `had not started after ${trial.seconds} s` : `ended with status ${exitCode}`;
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
    const config = await unpackImage(file, root);
    if (trial.network === 'host') {
      for (const path of ['/etc/hosts', '/etc/resolv.conf'].filter(existsSync)) copyFileSync(path, join(root, path));
    }
    const runner = await findRunner(emulator, { roots: payload.sysroots }, context);
    if (emulated) await emulateRoot(root, emulator, runner.words(emulator)[0] as string);
    note(context, `Checking the image on ${runner.label}`);
    return await startImage(payload, root, config, emulated, trial);
  } finally {
    if (listable) rmSync(listable, { recursive: true, force: true });
  }
}
