import { readEntry, writeEntry } from '../cache/entries.js';
import { withLock } from '../exec/lock.js';
import { type Cache, type Context, explain, note } from '../report/context.js';
import { changesBetween, describeChanges, type Fingerprint, fingerprint, keyOf } from './fingerprint.js';
import type { Store, Task } from './task.js';

/** Thrown in a dry run, in place of the value of a task that was only printed. */
class NotRun extends Error {}

/** What one command has done. Each has a cache object of its own. */
interface Run {
  started: WeakMap<Task<unknown>, Promise<unknown>>;
  /** The keys of its new results, which `--no-cache` need not make twice. */
  made: Set<string>;
  lanes: Map<string, Promise<unknown>>;
}

const runs: WeakMap<Cache, Run> = new WeakMap();

function runOf({ cache }: Context): Run {
  const run = runs.get(cache) ?? { started: new WeakMap(), made: new Set(), lanes: new Map() };
  runs.set(cache, run);
  return run;
}

function print({ title, plan = [] }: Pick<Task, 'title' | 'plan'>, context: Context): NotRun {
  for (const line of title ? [`# ${title}`, ...plan] : []) context.progress.command(line);
  return new NotRun(title);
}

/** The first failure stops the others, and is thrown once they have ended. */
async function runNeeds(needs: Task<unknown>[], context: Context): Promise<void> {
  if (context.dryRun || needs.length < 2) {
    for (const need of needs) await perform(need, context);
    return;
  }
  const failure = new AbortController();
  const shared = { ...context, signal: AbortSignal.any([context.signal, failure.signal]) };
  await Promise.all(needs.map((need) => execute(need, shared).catch((error) => failure.abort(error))));
  shared.signal.throwIfAborted();
}

function inTurn<T>(
  { lane, title }: Task<T>,
  lock: string | undefined,
  context: Context,
  work: () => Promise<T>,
): Promise<T> {
  if (context.dryRun) return work();
  const locked = (): Promise<T> => (lock === undefined ? work() : withLock(lock, title || lock, context, work));
  if (lane === undefined) return locked();
  const { lanes } = runOf(context);
  const turn = (lanes.get(lane) ?? Promise.resolve()).then(locked, locked);
  lanes.set(lane, turn);
  return turn;
}

function call<T>(task: Task<T>, key: string, context: Context): Promise<T> {
  context.signal.throwIfAborted();
  if (context.dryRun && task.kind !== 'group') throw new NotRun();
  return task.run(context, key);
}

/** Says which file, tool or variable differs from the last time that a task of this id ran. */
function explainMiss({ title, kind }: Task<unknown>, id: string, inputs: Fingerprint, context: Context): void {
  const last = readEntry<Fingerprint>(context.cache, 'digests', `last-${id}`);
  const changes = last && describeChanges(changesBetween(last, inputs));
  if (changes) (kind ? explain : note)(context, `${title}; changed: ${changes}`);
  else explain(context, `${title}: the cache has no ${last ? 'whole ' : ''}result of this`);
}

async function keep<T>(store: Store<T>, key: string, inputs: Fingerprint, value: T, context: Context): Promise<void> {
  try {
    writeEntry(context.cache, 'digests', `last-${store.id}`, inputs);
    await store.keep?.(key, value, context);
  } catch (error) {
    context.signal.throwIfAborted();
    note(context, `warning: the result of ${store.id} could not be cached: ${(error as Error).message}`);
  }
}

async function identify({ id, inputs }: Store<unknown>, context: Context): Promise<[key: string, Fingerprint]> {
  const print = fingerprint(typeof inputs === 'function' ? await inputs(context) : (inputs ?? {}), context);
  return [inputs ? `${id}-${keyOf(print)}` : id, print];
}

/** A stored task's result, if this cache or the remote one has it, for a caller whose plan depends on that. */
export async function findStored<T>({ store }: Task<T>, context: Context): Promise<ReturnType<Store<T>['find']>> {
  if (!store || !context.cache.reuse) return undefined;
  const [key] = await identify(store, context);
  const found = store.find(key, context);
  return !found && context.network.remote && (await store.pull?.(key, context)) ? store.find(key, context) : found;
}

async function findOrRun<T>(task: Task<T>, store: Store<T>, context: Context): Promise<T> {
  const { id, inputs: given, refresh } = store;
  const [[key, inputs], { made }] = [await identify(store, context), runOf(context)];
  const reuse = context.cache.reuse || !given;
  const find = (): ReturnType<Store<T>['find']> =>
    !refresh && (reuse || made.has(key)) ? store.find(key, context) : undefined;
  const use = async ({ value, restore }: { value: T; restore?: Task }): Promise<T> => {
    if (restore) await execute(restore, context);
    return value;
  };
  const found = find();
  if (found) return use(found);
  const lock = task.lock ?? store.lock?.(key, context);
  return inTurn(task, lock, context, async () => {
    // Another process may have made it while we waited.
    let other = lock === undefined ? undefined : find();
    if (!other && !refresh && context.network.remote && (await store.pull?.(key, context))) other = find();
    if (other) return use(other);
    if (context.cache.reuse && given) explainMiss(task, id, inputs, context);
    const value = await call(task, key, context);
    made.add(key);
    if (context.cache.reuse && !context.dryRun) await keep(store, key, inputs, value, context);
    return value;
  });
}

async function start<T>(task: Task<T>, given: Context): Promise<T> {
  await runNeeds(task.needs ?? [], given);
  if (given.dryRun && task.rehearse) return (await task.rehearse(given)) ?? Promise.reject(new NotRun());
  const context = given.dryRun && task.kind === 'query' ? { ...given, dryRun: false } : given;
  try {
    return await (task.store
      ? findOrRun(task, task.store, context)
      : inTurn(task, task.lock, context, async () => call(task, '', context)));
  } catch (error) {
    throw error instanceof NotRun ? print(task, context) : error;
  }
}

/**
 * Gives a task's value, from the cache or by running it. In a dry run, a task that would have to run is printed, and so
 * is the group that asked for its value, in place of the rest of that group.
 */
export function execute<T>(task: Task<T>, context: Context): Promise<T> {
  const { started } = runOf(context);
  if (!started.has(task)) started.set(task, start(task, context));
  return started.get(task) as Promise<T>;
}

/** The value of work that executes tasks, or nothing if a dry run has only printed one of them. */
export async function unlessPrinted<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof NotRun) return undefined;
    throw error;
  }
}

/** As `execute`, for a caller that can go on without the value. A task that a dry run has only printed gives nothing. */
export function perform<T>(task: Task<T>, context: Context): Promise<T | undefined> {
  return unlessPrinted(execute(task, context));
}

/** As `perform`, for a quick change whose caller cannot wait. */
export function performSync(title: string, context: Context, run: () => void): void {
  if (context.dryRun) print({ title }, context);
  else run();
}
