import { fillTemplate } from '../../../../app/bundle/template.js';
import type { LimitName } from '../../../../app/config/service.js';
import type { ServiceSettings } from '../../../../app/config/settings.js';
import { shellQuote } from '../../../../system/exec/command.js';
import type { ScriptPhase, SystemParts } from './types.js';

export type InitName = 'sysv' | 'procd' | 'openrc';

interface Init {
  /** The links under /etc that enable a service. */
  links: string;
  /** The verb that tells whether it runs. */
  isRunning: string;
  /** The packages that give capabilities to an ordinary account. */
  forCapabilities: string[];
}

const inits: Record<InitName, Init> = {
  sysv: {
    links: 'rc.d/S95 rc.d/K05 rc2.d/S95 rc3.d/S95 rc4.d/S95 rc5.d/S95 rc0.d/K05 rc1.d/K05 rc6.d/K05',
    isRunning: 'status',
    forCapabilities: ['util-linux-setpriv'],
  },
  procd: { links: 'rc.d/S95 rc.d/K05', isRunning: 'running', forCapabilities: ['procd-ujail'] },
  openrc: { links: 'runlevels/default/', isRunning: 'status', forCapabilities: [] },
};

/** The flag of `ulimit` for each limit, and the bytes in its unit. */
const ulimits: Record<LimitName, [flag: string, unit: number]> = {
  nofile: ['n', 1],
  nproc: ['u', 1],
  rtprio: ['r', 1],
  core: ['c', 512],
  memlock: ['l', 1024],
  stack: ['s', 1024],
  as: ['v', 1024],
};

export function limitsOf({ limits }: ServiceSettings): [LimitName, number | 'unlimited'][] {
  return Object.entries({ nofile: 65536, ...limits }) as [LimitName, number | 'unlimited'][];
}

function ulimitCommand([name, value]: [LimitName, number | 'unlimited']): string {
  const [flag, unit] = ulimits[name];
  const amount = value === 'unlimited' ? value : Math.ceil(value / unit);
  // dash has another flag for processes.
  return name === 'nproc' ? `ulimit -u ${amount} 2>/dev/null || ulimit -p ${amount}` : `ulimit -${flag} ${amount}`;
}

/** A service's script in /etc/init.d, and what a package does with it. */
export function initParts(init: InitName, values: Record<string, string>, service: ServiceSettings): SystemParts {
  const { restart = 'on-failure', capabilities = [] } = service;
  const { links, isRunning, forCapabilities } = inits[init];
  const names = capabilities.map((name) => name.toLowerCase());
  const jailFile = `/etc/capabilities/${values.NAME}.json`;
  const listed = {
    openrc: names.map((name) => `^${name}`),
    sysv: names.map((name) => `+${name.slice(4)}`),
    procd: [jailFile],
  };
  const all = {
    ...values,
    LINKS: links,
    IS_RUNNING: isRunning,
    LINK_TARGET: init === 'openrc' ? '/etc/init.d' : '../init.d',
    QUOTED_DESCRIPTION: shellQuote(values.DESCRIPTION ?? ''),
    RESPAWN: String(restart !== 'no'),
    CAPABILITIES: names.length > 0 ? listed[init].join(',') : '',
    ULIMITS: limitsOf(service).map(ulimitCommand).join('; '),
    LIMITS: limitsOf(service)
      .map(([name, value]) => (value === 'unlimited' ? `${name}=${value}` : `${name}='${value} ${value}'`))
      .join(' '),
  };
  const files = [{ path: `/etc/init.d/${values.NAME}`, content: fillTemplate(`init-${init}.sh`, all), mode: 0o755 }];
  if (init === 'procd' && names.length > 0) {
    const sets = ['bounding', 'effective', 'inheritable', 'permitted', 'ambient'].map((set) => [set, capabilities]);
    files.push({ path: jailFile, content: `${JSON.stringify(Object.fromEntries(sets))}\n`, mode: 0o644 });
  }
  const phases: ScriptPhase[] = ['preinst', 'postinst', 'prerm'];
  return {
    files,
    scripts: Object.fromEntries(phases.map((phase) => [phase, fillTemplate(`init-${phase}.sh`, all)])),
    depends: names.length > 0 ? forCapabilities : [],
  };
}
