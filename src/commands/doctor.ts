import { baseTools } from '../platforms/linux/formats/oci/base.js';
import { sourceTools } from '../system/debian/source.js';
import { installLine, missingTools, requireTools, type Tool } from '../system/exec/tools.js';
import { assetPath } from '../system/files/assets.js';
import type { Context } from '../system/report/context.js';
import { sandboxObstacle, sandboxTools } from '../system/sandbox/sandbox.js';
import { findTarget } from '../target/find.js';
import { hasMadeToolchain, type Portability, portableTarget } from '../target/portability.js';
import { systemNamed } from '../target/systems.js';
import { llvmTools, type Target, targets } from '../target/table.js';
import { autotools } from '../toolchain/library/any-package.js';
import { loadConf } from '../toolchain/load.js';
import { condaTools } from '../toolchain/made/conda.js';
import { makeToolchain } from '../toolchain/made/make.js';
import { cachedToolchain } from '../toolchain/made/place.js';
import { withToolchain } from '../toolchain/made/use.js';
import { provenance } from '../toolchain/probes/findings.js';
import { measure } from '../toolchain/probes/measure.js';
import {
  aptSupplier,
  joined,
  nativeTools,
  type Supplier,
  sysrootRequirements,
  toolchainRequirements,
} from '../toolchain/requirements.js';
import { cachedSysroot } from '../toolchain/sysroot/make.js';
import { failureOf, officialReleases, toolMakers } from './packaging/readiness.js';
import { packagers } from './registry/packagers.js';
import { runnerObstacle, runnerTools } from './registry/platforms.js';
import { contextOf, type RunOptions } from './resolve/context.js';

export interface DoctorOptions extends RunOptions, Pick<Portability, 'glibc'> {
  target?: string;
  /** With `installTools`, installs the optional tools too, and makes no toolchain. */
  all?: boolean;
}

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

function toolSets(chosen: Target | undefined, { cache }: Context): ToolSet[] {
  const formats = Object.entries(packagers).flatMap(([format, packager]) =>
    'tools' in packager && (!chosen || packager.takes === systemNamed(chosen.triplet).platform)
      ? [{ purpose: `--format ${format}`, required: false, tools: packager.tools }]
      : [],
  );
  const toolchains = (chosen ? [chosen] : targets).map((target) => ({
    purpose: `--target ${target.name}`,
    required: Boolean(chosen),
    tools: [...(chosen ? toolchainRequirements(target, cache) : target).tools, ...runnerTools(target)],
  }));
  return [
    { purpose: 'any build', required: true, tools: nativeTools },
    { purpose: "Debian's sources and sysroots", required: Boolean(chosen), tools: [aptGet, ...sourceTools] },
    { purpose: 'faster builds', required: false, tools: [sameName('ccache'), sameName('g++')] },
    { purpose: 'git sources', required: false, tools: [sameName('git'), sameName('autoconf')] },
    { purpose: 'app.libraries', required: false, tools: [...autotools, sameName('cmake')] },
    { purpose: 'verifying an application', required: false, tools: sandboxTools },
    { purpose: '--push and image.baseImage', required: false, tools: baseTools },
    { purpose: 'audit', required: false, tools: [{ name: 'bsdtar', packages: ['libarchive-tools'] }] },
    { purpose: '--glibc', required: false, tools: [...llvmTools, ...condaTools] },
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

/** A supplier is required only for what the target needs and the cache lacks. */
function supplierNeeds(target: Target | undefined, context: Context): Promise<Need[]> {
  const { cache, network } = context;
  const { suppliers } = joined(
    target ? [toolchainRequirements(target, cache), sysrootRequirements(target, cache)] : [],
  );
  const needOfSupplier = async ({ name, reach }: Supplier): Promise<Need> => {
    const failure = await failureOf(reach(context));
    const required = suppliers.some((each) => each.name === name);
    return {
      purpose: name,
      required,
      ok: !failure,
      detail: failure?.message ?? 'reachable',
      fix: failure?.details.hint ?? '',
    };
  };
  const all = joined([{ suppliers: [officialReleases, ...toolMakers, aptSupplier()] }, { suppliers }]).suppliers;
  return Promise.all(network.offline ? [] : all.map(needOfSupplier));
}

/** bubblewrap can be there and be refused its namespaces. */
async function sandboxNeeds(): Promise<Need[]> {
  const obstacle = missingTools(sandboxTools).length === 0 ? await sandboxObstacle() : undefined;
  const fix =
    'on Ubuntu, run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0; a container needs --privileged';
  return obstacle ? [{ purpose: 'the sandbox', required: false, ok: false, detail: obstacle, fix }] : [];
}

/** Tools can be there and not work, so a program is built and run. */
async function trial(target: Target, make: boolean, context: Context): Promise<Need> {
  const { conf: bundled } = await loadConf({ file: assetPath('xcomp', target.conf), args: [] });
  if (hasMadeToolchain(target) && make) await makeToolchain(target, context);
  const made = cachedToolchain(target, context.cache);
  if (hasMadeToolchain(target) && made === undefined) {
    const fix = 'add --install-tools to make it now';
    return { purpose: 'toolchain', required: false, ok: false, detail: 'the first build makes it', fix };
  }
  const measurements = await measure(made ? withToolchain(bundled, target, {}, made) : bundled, undefined, context);
  const { message = `built, and run ${provenance(measurements)}`, hint = '' } = measurements.obstacle ?? {};
  return { purpose: 'test programs', required: true, ok: !measurements.obstacle, detail: message, fix: hint };
}

/** What this machine has and lacks, for one target or for all. With `installTools` it installs what is required. */
export async function examineMachine(options: DoctorOptions): Promise<Need[]> {
  const { glibc, all = false } = options;
  const target = portableTarget(options.target === undefined ? undefined : findTarget(options.target), { glibc });
  const context = contextOf(options);
  const sets = toolSets(target, context);
  const wanted = sets.flatMap((set) => (set.required || all ? set.tools : []));
  if (context.installTools) await requireTools(wanted, context);
  const needs = [...sets.map(needOf), ...(await sandboxNeeds()), ...(await supplierNeeds(target, context))];
  if (target === undefined) return needs;
  const obstacle = runnerObstacle(target);
  if (obstacle)
    needs.push({
      purpose: 'verifying',
      required: false,
      ok: false,
      detail: obstacle.message,
      fix: obstacle.details.hint ?? '',
    });
  if (systemNamed(target.triplet).tested && needs.every(({ ok, required }) => ok || !required))
    needs.push(await trial(target, context.installTools && !all, context));
  const sysroot = cachedSysroot(target, context.cache);
  const detail = sysroot ?? 'the first build makes it';
  const fix = sysroot ? '' : `otp-cross sysroot --target ${target.name}${glibc ? ` --glibc ${glibc}` : ''}`;
  return [...needs, { purpose: 'sysroot', required: false, ok: sysroot !== undefined, detail, fix }];
}
