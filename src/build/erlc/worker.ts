import type { Readable } from 'node:stream';
import { start } from '../../system/exec/start.js';
import { assetPath } from '../../system/files/assets.js';
import type { Job } from './request.js';

/** A message's fields in order, each starting with the letter that templates/erlc/otp_cross_worker.erl gives it. */
export type Message = string[];

export interface Worker {
  /** The VM's version (`v`) and the folders of the modules that it keeps loaded (`r`). */
  greeting: Message;
  /** Gives nothing if the VM has died. */
  compile: (job: Job) => Promise<Message | undefined>;
  stop: () => Promise<void>;
}

export function fieldsOf(message: Message, tag: string): string[] {
  return message.filter((field) => field.startsWith(tag)).map((field) => field.slice(1));
}

async function* readMessages(stream: Readable): AsyncGenerator<Message, undefined> {
  let pending = Buffer.alloc(0);
  for await (const piece of stream) {
    pending = Buffer.concat([pending, piece]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readUInt32BE()) {
      const end = 4 + pending.readUInt32BE();
      yield pending.toString('utf8', 4, end).split('\0');
      pending = pending.subarray(end);
    }
  }
}

const loadWorker: string = `
  [File] = init:get_plain_arguments(), {ok, Module, Code} = compile:file(File, [binary, report_errors]),
  {module, Module} = code:load_binary(Module, File, Code), Module:start()`;

// One scheduler that never spins: the other cores are busy too.
const vmFlags: string[] = '+S1 +SDio 1 +sbwt none +sbwtdcpu none +sbwtdio none +fnu -noinput -mode minimal'.split(' ');

// With the default heaps, a fifth of a compile goes on collecting garbage and on mapping memory to grow into.
// A heap's size is in words, and that of the allocator's carriers in kilobytes. A 32-bit VM refuses carriers this large.
const heaps: string[] = ['+hms', '1000000', '+hmbs', '1000000'];
const carriers: string[] = ['+MHsbct', '+MHmmbcs', '+MHsmbcs', '+MHlmbcs'].flatMap((flag) => [flag, '262144']);

/** Starts a compiling VM, or gives nothing if this Erlang cannot be one. */
export async function startWorker(job: Job): Promise<Worker | undefined> {
  return (await startWith([...heaps, ...carriers], job)) ?? startWith(heaps, job);
}

async function startWith(heapFlags: string[], { erl, root }: Job): Promise<Worker | undefined> {
  const source = assetPath('templates/erlc/otp_cross_worker.erl');
  const args = [...vmFlags, '-boot', 'no_dot_erlang', '-cache_boot_paths', 'false', '-eval', loadWorker];
  const { child, outcome, stop } = start(erl, [...heapFlags, ...args, '-extra', source], {
    cwd: root,
    env: { ERL_CRASH_DUMP_SECONDS: '0', ERL_FLAGS: undefined, ERL_COMPILER_OPTIONS: undefined },
    stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
  });
  const ended = outcome.then(
    () => undefined,
    () => undefined,
  );
  const messages = readMessages((child.stdio as unknown as Readable[])[3] as Readable);
  const next = (): Promise<Message | undefined> =>
    messages.next().then(
      ({ value }) => value,
      () => undefined,
    );
  const greeting = await next();
  if (!greeting) return undefined;

  const compile = ({ cwd, env, front, back, args }: Job): Promise<Message | undefined> => {
    const environment = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const tagged = Object.entries({ c: [cwd], e: environment, a: front, z: back, w: args });
    const body = Buffer.from(tagged.flatMap(([tag, values]) => values.map((value) => `${tag}${value}\0`)).join(''));
    const length = Buffer.alloc(4);
    length.writeUInt32BE(body.length);
    child.stdin?.write(Buffer.concat([length, body]));
    return next();
  };
  const finish = (): Promise<void> => {
    // OTP 25 ignores SIGTERM in minimal mode, but the worker halts at the end of its input.
    child.stdin?.end();
    stop();
    return ended;
  };
  return { greeting, compile, stop: finish };
}
