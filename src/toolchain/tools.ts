import type { Tool } from '../system/exec/tools.js';
import { debiansTools, targetForHost } from '../target/find.js';
import { systemNamed } from '../target/systems.js';
import type { Target } from '../target/table.js';
import { compilerOf, findTool } from './conf/compiler.js';
import type { Conf } from './conf/types.js';

/** Debian's toolchain for the conf's target, unless the conf uses another. */
export function toolsFor(conf: Conf, named: Target | undefined, installing: boolean): Tool[] {
  const target = named ?? targetForHost(conf.host ?? '');
  const tools = debiansTools(target);
  const debians = tools[0]?.name ?? '';
  if (target === undefined || !compilerOf(conf).cc.includes(debians)) return [];
  if (!/^(\/usr)?\/bin\//.test(findTool(conf, debians) ?? '/usr/bin/')) return [];
  // Without a C++ compiler a Linux build only loses the JIT, which a conf's owner may not want.
  const all = named !== undefined || installing || systemNamed(target.triplet).needsCxx;
  return tools.filter(({ name }) => all || !name.endsWith('++'));
}
