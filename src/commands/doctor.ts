import { sourceTools } from '../system/debian/source.js';
import { installLine, missingTools, requireTools, type Tool } from '../system/exec/tools.js';
import { assetPath } from '../system/files/assets.js';
import type { Context } from '../system/report/context.js';
import { sandboxTools } from '../system/sandbox/sandbox.js';
import { hasMadeToolchain } from '../target/portability.js';
import { systemNamed } from '../target/systems.js';
import { findTarget, type Target, targets } from '../target/table.js';
import { loadConf } from '../toolchain/load.js';
import { makeToolchain } from '../toolchain/made/make.js';
import { cachedToolchain, toolchainPath } from '../toolchain/made/place.js';
import { withToolchain } from '../toolchain/made/use.js';
import { provenance } from '../toolchain/probes/findings.js';
import { measure } from '../toolchain/probes/measure.js';
import { cachedSysroot } from '../toolchain/sysroot/make.js';
import { packagers } from './registry/packagers.js';
import { runnerTools } from './registry/platforms.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

/** One purpose, and whether this machine is ready for it. */
export interface Need {
  purpose: string;
  /** Whether the lack of it stops a build. */
  required: boolean;
  ok: boolean;
  detail: string;
  /** Empty when there is nothing to do. */
  fix: string;
}

interface ToolSet {
  purpose: string;
  required: boolean;
  tools: Tool[];
}

const aptGet: Tool = { name: 'apt-get', packages: ['apt'] };
const sameName = (name: string): Tool => ({ name, packages: [name] });

async function toolSets(chosen: Target | undefined): Promise<ToolSet[]> {
  const native = [sameName('make'), { name: 'gcc', packages: ['gcc', 'libc6-dev'] }, sameName('perl')];
  const formats = Object.entries(packagers).flatMap(([format, packager]) =>
    'tools' in packager && (!chosen || packager.takes === systemNamed(chosen.triplet).platform)
      ? [{ purpose: `--format ${format}`, required: false, tools: packager.tools }]
      : [],
  );
  const toolchains = await Promise.all(
    (chosen ? [chosen] : targets).map(async (target) => ({
      purpose: `--target ${target.name}`,
      required: Boolean(chosen),
      tools: [...target.tools, ...(await runnerTools(target))],
    })),
  );
  return [
    { purpose: 'any build', required: true, tools: native },
    { purpose: "Debian's sources and sysroots", required: Boolean(chosen), tools: [aptGet, ...sourceTools] },
    { purpose: 'faster builds', required: false, tools: [sameName('ccache'), sameName('g++')] },
    { purpose: 'git sources', required: false, tools: [sameName('git'), sameName('autoconf')] },
    { purpose: 'verifying an application', required: false, tools: sandboxTools },
    ...toolchains,
    ...formats,
  ];
}

function needOf({ purpose, required, tools }: ToolSet): Need {
  const missing = missingTools(tools);
  const ok = missing.length === 0;
  const detail = (ok ? tools : missing).map(({ name }) => name).join(', ');
  return { purpose, required, ok, detail, fix: ok ? '' : installLine(missing) };
}

/** Tools can be there and not work, so a program is built and run. */
async function trial(target: Target, context: Context): Promise<Need> {
  const { conf: bundled } = await loadConf({ file: assetPath('xcomp', target.conf), args: [] });
  const made = hasMadeToolchain(target);
  if (made && context.installTools) await makeToolchain(target, context);
  if (made && cachedToolchain(target, context.cache) === undefined) {
    const fix = 'add --install-tools to make it now';
    return { purpose: 'toolchain', required: false, ok: false, detail: 'the first build makes it', fix };
  }
  const conf = made ? withToolchain(bundled, target, {}, toolchainPath(target, context.cache)) : bundled;
  const measurements = await measure(conf, undefined, context);
  const { message = `built, and run ${provenance(measurements)}`, hint = '' } = measurements.obstacle ?? {};
  return { purpose: 'test programs', required: true, ok: !measurements.obstacle, detail: message, fix: hint };
}

/** What this machine has and lacks, for one target or for all. With `installTools` it installs what is required. */
export async function examineMachine(options: RunOptions & { target?: string }): Promise<Need[]> {
  const target = options.target === undefined ? undefined : findTarget(options.target);
  const context = contextOf(options);
  const sets = await toolSets(target);
  const required = sets.flatMap((set) => (set.required ? set.tools : []));
  if (options.installTools) await requireTools(required, context);
  const needs = sets.map(needOf);
  if (target === undefined) return needs;
  if (systemNamed(target.triplet).tested && missingTools(required).length === 0)
    needs.push(await trial(target, context));
  const sysroot = cachedSysroot(target, context.cache);
  const detail = sysroot ?? 'the first build makes it';
  const fix = sysroot ? '' : `otp-cross sysroot --target ${target.name}`;
  return [...needs, { purpose: 'sysroot', required: false, ok: sysroot !== undefined, detail, fix }];
}
