import { cpus } from 'node:os';
import { execa } from 'execa';
import { fs } from 'zx';

function busySeconds() {
  return cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0) / 1000;
}

/** The clocks of a program that nothing runs beside. */
export const wholeMachine = { read: () => ({ seconds: performance.now() / 1000, busy: busySeconds() }), admit() {} };

function peakMegabytesOf(pid) {
  try {
    return Number(/VmHWM:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** Runs a program once for each list of arguments. The memory is that of the program itself, not of its children. */
export async function measure({ program, commands, cwd, env, log, beforeEach }, lane = wholeMachine) {
  const output = fs.openSync(log, 'w');
  const [parts, busy] = [[], []];
  let peakMegabytes = 0;
  for (const args of commands) {
    beforeEach?.();
    const before = lane.read();
    // Node.js would spend longer on extra certificates than on starting.
    const child = execa(program, args, {
      cwd,
      env: { ERL_TOP: cwd, ...env, NODE_EXTRA_CA_CERTS: undefined },
      stdio: ['ignore', output, output],
    });
    lane.admit(child);
    const watch = setInterval(() => {
      peakMegabytes = Math.max(peakMegabytes, peakMegabytesOf(child.pid));
    }, 100);
    await child.finally(() => clearInterval(watch));
    const after = lane.read();
    parts.push(after.seconds - before.seconds);
    busy.push(after.busy - before.busy);
  }
  fs.closeSync(output);
  const seconds = parts.reduce((sum, part) => sum + part, 0);
  return { seconds, parts, busy, peakMegabytes };
}
