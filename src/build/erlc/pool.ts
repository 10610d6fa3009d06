import { basename, join } from 'node:path';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { Job } from './request.js';
import { fieldsOf, type Message, startWorker, type Worker } from './worker.js';

/** The compiler itself: the modules that a worker keeps loaded. */
export interface Compiler {
  digest: string;
  /** Their file names, such as `lists.beam`, and their folders. */
  beams: Set<string>;
  folders: string[];
}

/** The VMs of one bootstrap. There are as many as make has ever had jobs at once. */
export interface Pool {
  compiler: Compiler;
  compile: (job: Job) => Promise<Message | undefined>;
  stop: () => Promise<unknown>;
}

function describeCompiler(greeting: Message): Compiler {
  const folders = fieldsOf(greeting, 'r');
  const files = folders
    .flatMap((folder) => listFolder(folder).map(({ name }) => join(folder, name)))
    .filter((file) => file.endsWith('.beam'));
  const digest = digestOf([...fieldsOf(greeting, 'v'), ...files.map(digestOfFile)].join());
  return { digest, beams: new Set(files.map((file) => basename(file))), folders };
}

export async function startPool(first: Job): Promise<Pool | undefined> {
  const worker = await startWorker(first);
  if (!worker) return undefined;
  const all: Promise<Worker | undefined>[] = [Promise.resolve(worker)];
  const idle = [...all];
  const compile = async (job: Job): Promise<Message | undefined> => {
    const taken = idle.pop() ?? startWorker(job);
    if (!all.includes(taken)) all.push(taken);
    const report = await (await taken)?.compile(job);
    if (report) idle.push(taken);
    return report;
  };
  const stop = (): Promise<unknown> => Promise.allSettled(all.map(async (each) => (await each)?.stop()));
  return { compiler: describeCompiler(worker.greeting), compile, stop };
}
