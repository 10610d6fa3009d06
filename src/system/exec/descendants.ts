import { existsSync, readdirSync, readFileSync } from 'node:fs';

export interface Process {
  id: number;
  parent: number;
  group: number;
  marked: boolean;
}

// These start on demand and then serve all of a user's sessions, so they are the user's even if our program started them.
const sharedDaemon: RegExp =
  /^(ssh: .*\[mux\]|(\S*\/)?(gpg-agent|dirmngr|keyboxd|ssh-agent|git-credential-cache--daemon|sccache)\0)/;

function readProc(id: number, name: string): string {
  try {
    return readFileSync(`/proc/${id}/${name}`, 'latin1');
  } catch {
    // It has ended, or it is another user's.
    return '';
  }
}

function isShared(id: number): boolean {
  // An agent for a keyring in one of our scratch folders serves nobody else.
  const line = readProc(id, 'cmdline');
  return sharedDaemon.test(line) && !/\0--homedir\0[^\0]*\/otp-cross-\w{6}\0/.test(line);
}

/**
 * The processes whose environment has an entry that starts with `mark`. A program that has cleared its environment is
 * found through its parent or its process group. Without Linux's /proc there are none.
 */
export function findMarked(mark: string): Process[] {
  const ids = existsSync('/proc/self') ? readdirSync('/proc').map(Number).filter(Boolean) : [];
  const marked = new Set(ids.filter((id) => `\0${readProc(id, 'environ')}`.includes(`\0${mark}`)));
  if (marked.size === 0) return [];
  const all = ids.flatMap((id): Process[] => {
    const status = readProc(id, 'stat');
    const [state, parent, group] = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return !state || state === 'Z'
      ? []
      : [{ id, parent: Number(parent), group: Number(group), marked: marked.has(id) }];
  });
  const shared = withRelatives(
    all.filter(({ id, marked }) => marked && isShared(id)),
    all,
    (member, other) => other.parent === member.id,
  );
  const others = all.filter((each) => !shared.has(each));
  const found = withRelatives(
    others.filter(({ marked }) => marked),
    others,
    (member, other) => other.parent === member.id || other.group === member.group,
  );
  return [...found];
}

function withRelatives(
  first: Process[],
  all: Process[],
  related: (member: Process, other: Process) => boolean,
): Set<Process> {
  const members = new Set(first);
  for (const member of members) for (const other of all) if (related(member, other)) members.add(other);
  return members;
}

/** Signals a process, or with a negative id a process group, that may have ended already. */
export function signalProcess(id: number, signal: NodeJS.Signals): void {
  try {
    process.kill(id, signal);
  } catch {
    // It has ended.
  }
}

/** Kills what `findMarked` finds, and what that starts meanwhile. */
export function killMarked(mark: string): void {
  const killed = new Set<number>();
  for (let before = -1; killed.size > before; ) {
    before = killed.size;
    for (const { id } of findMarked(mark)) {
      signalProcess(id, 'SIGKILL');
      killed.add(id);
    }
  }
}
