import { fillTemplate } from '../../../../app/bundle/template.js';
import type { ServiceSettings } from '../../../../app/config/settings.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { shellQuote } from '../../../../system/exec/command.js';
import type { ScriptPhase, SystemParts } from './types.js';

export type InitName = 'sysv' | 'procd' | 'openrc';

/** For each init without systemd: the links under /etc that enable a service, and the verb that tells whether it runs. */
const inits: Record<InitName, { links: string; isRunning: string }> = {
  sysv: {
    links: 'rc.d/S95 rc.d/K05 rc2.d/S95 rc3.d/S95 rc4.d/S95 rc5.d/S95 rc0.d/K05 rc1.d/K05 rc6.d/K05',
    isRunning: 'status',
  },
  procd: { links: 'rc.d/S95 rc.d/K05', isRunning: 'running' },
  openrc: { links: 'runlevels/default/', isRunning: 'status' },
};

/** A service's script in /etc/init.d, and what a package does with it. */
export function initParts(
  init: InitName,
  values: Record<string, string>,
  { restart = 'on-failure' }: ServiceSettings,
): { script: SystemFile; scripts: SystemParts['scripts'] } {
  const all = {
    ...values,
    LINKS: inits[init].links,
    IS_RUNNING: inits[init].isRunning,
    LINK_TARGET: init === 'openrc' ? '/etc/init.d' : '../init.d',
    QUOTED_DESCRIPTION: shellQuote(values.DESCRIPTION ?? ''),
    RESPAWN: String(restart !== 'no'),
  };
  const phases: ScriptPhase[] = ['preinst', 'postinst', 'prerm'];
  return {
    script: { path: `/etc/init.d/${values.NAME}`, content: fillTemplate(`init-${init}.sh`, all), mode: 0o755 },
    scripts: Object.fromEntries(phases.map((phase) => [phase, fillTemplate(`init-${phase}.sh`, all)])),
  };
}
