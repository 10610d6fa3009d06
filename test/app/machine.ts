import { execa } from 'execa';
import { scratch } from '../support/cli.js';

// `up` waits until the node answers, and `public` prints the addresses beyond loopback that something listens on.
const helpers = `
up() { for _ in $(seq 100); do "$@" ping >/dev/null 2>&1 && return; sleep 0.3; done; echo "it did not come up: $(cat "$HOME/log")"; exit 1; }
public() { ss -Hltn | awk '{print $4}' | grep -vE '^(127\\.|\\[::1\\])' | sed 's/:[0-9]*$//' | sort -u | xargs echo listens on:; }
`;

/**
 * Runs a shell script on a machine of its own, with only loopback and nothing that outlives it. The machine's name is
 * box, whose address is not 127.0.0.1. The bundle's commands are on PATH.
 */
export async function onMachine(dir, script, env = {}) {
  const home = scratch({ hosts: '127.0.0.1 localhost\n::1 localhost\n127.0.1.1 box\n' });
  const flags =
    '--die-with-parent --dev-bind / / --proc /proc --unshare-net --unshare-pid --unshare-uts --hostname box';
  const { all } = await execa(
    'bwrap',
    [...flags.split(' '), '--ro-bind', `${home}/hosts`, '/etc/hosts', 'sh', '-c', helpers + script],
    {
      ...{ cwd: home, extendEnv: false, reject: false, all: true, stdin: 'ignore', timeout: 150_000 },
      env: { HOME: home, PATH: `${dir}/bin:/usr/sbin:/usr/bin:/bin`, ERL_ZFLAGS: '+S 1 +sbwt none', ...env },
    },
  );
  return all.replaceAll(home, 'HOME').replaceAll(dir, 'ROOT').split('\n');
}
