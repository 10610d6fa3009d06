// A shared host changes speed by a third within minutes, which would decide the ratio of two builds that ran one after
// the other. So they take turns: each has the whole machine for a moment while the rest are stopped, and its clocks run only then.
import { setTimeout as sleep } from 'node:timers/promises';
import { fs } from 'zx';
import { wholeMachine } from './measure.mjs';

function parentOf(pid) {
  try {
    // The name before these fields may hold spaces and brackets.
    return Number(/\) \S (\d+) [^)]*$/.exec(fs.readFileSync(`/proc/${pid}/stat`, 'latin1'))?.[1]);
  } catch {
    return undefined;
  }
}

function signal(pid, name) {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** Stops a process and all below it, each before its children are sought, and gives their ids. */
function stopTree(top) {
  const stopped = new Set();
  let found = [top];
  while (found.length > 0) {
    for (const pid of found) {
      signal(pid, 'SIGSTOP');
      stopped.add(pid);
    }
    const all = fs.readdirSync('/proc').map(Number).filter(Boolean);
    found = all.filter((pid) => !stopped.has(pid) && stopped.has(parentOf(pid)));
  }
  return [...stopped];
}

/** What `measure` takes in place of the whole machine. */
class Lane {
  spent = { seconds: 0, busy: 0 };
  stopped = [];

  read() {
    if (!this.since) return this.spent;
    const now = wholeMachine.read();
    return {
      seconds: this.spent.seconds + now.seconds - this.since.seconds,
      busy: this.spent.busy + now.busy - this.since.busy,
    };
  }

  admit(child) {
    this.child = child;
    if (!this.since) this.stopped = stopTree(child.pid);
  }

  pause() {
    this.spent = this.read();
    this.since = undefined;
    const isAlive = this.child?.exitCode === null && this.child.signalCode === null;
    if (isAlive) this.stopped = stopTree(this.child.pid);
  }

  resume() {
    this.since = wholeMachine.read();
    for (const pid of this.stopped.splice(0).reverse()) signal(pid, 'SIGCONT');
  }
}

/** Gives what each `run(lane)` gives. Each gets turns in proportion to its `share`, so that all can end at about one time. */
export async function inTurns(runs, turnMilliseconds = 1000) {
  const entries = runs.map(({ share, run }) => {
    const entry = { share, lane: new Lane(), ended: false };
    entry.result = run(entry.lane);
    entry.end = Promise.allSettled([entry.result]).then(() => {
      entry.ended = true;
    });
    return entry;
  });
  // A stopped process would not act on the signal that ends the benchmark.
  const release = (name) => {
    for (const { lane } of entries) lane.resume();
    process.kill(process.pid, name);
  };
  const endings = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const name of endings) process.once(name, release);

  const progress = ({ lane, share }) => lane.read().seconds / share;
  const furthestBehind = () => entries.filter(({ ended }) => !ended).sort((a, b) => progress(a) - progress(b))[0];
  let current;
  for (let next = furthestBehind(); next; next = furthestBehind()) {
    if (next !== current) {
      current?.lane.pause();
      next.lane.resume();
      current = next;
    }
    await Promise.race([sleep(turnMilliseconds), next.end]);
  }
  for (const name of endings) process.off(name, release);
  return Promise.all(entries.map(({ result }) => result));
}
