import { machine } from 'node:os';
import { compilerVariables, type Variables } from '../../release/runtime/variables.js';
import { systemNamed } from '../../target/systems.js';
import { parseTriplet } from '../../target/triplet.js';
import type { Conf } from '../../toolchain/conf/types.js';

/** The version of the architecture, for a 32-bit ARM. The bare name means what it does in Debian. */
function armVersion(conf: Conf): number | undefined {
  const { cpu = '', abi = '' } = parseTriplet(conf.host ?? '') ?? {};
  if (!/^arm(v\d.*)?$/.test(cpu)) return undefined;
  const { CC, CFLAGS } = compilerVariables(conf);
  const words = `${cpu} ${CC} ${CFLAGS}`.replace('-mcpu=arm11', '-march=armv6');
  return Number(/(?:^|-march=)armv(\d)/.exec(words)?.[1] ?? (abi.endsWith('hf') ? 7 : 5));
}

/** Rust's names for the targets whose code runs on a conf's. The first is the one to compile for. */
export function rustTargets(conf: Conf): string[] {
  const triplet = parseTriplet(conf.host ?? '');
  if (triplet === undefined) return [];
  const { cpu, os, abi, facts } = triplet;
  const { rust } = systemNamed(conf.host ?? '');
  if (rust) return rust.abis.map((each) => [cpu, rust.vendor, rust.os, each].join('-'));
  const arm = armVersion(conf);
  const arms = arm && (arm >= 7 ? ['armv7', 'arm'] : [arm === 6 ? 'arm' : 'armv5te']);
  const cpus = arms || [/^i\d86$/.test(cpu) ? cpu : (facts?.cpu ?? cpu).replace(/^riscv\d+$/, '$&gc')];
  return os === 'linux' ? cpus.map((each) => `${each}-unknown-linux-${abi || 'gnu'}`) : [];
}

/** The target as cc_precompiler and Nerves name it. rustler_precompiled gets its own names from `run-mix.exs`. */
export function precompiledVariables(conf: Conf): Variables {
  const triplet = parseTriplet(conf.host ?? '');
  if (triplet === undefined) return {};
  const arm = armVersion(conf);
  const { rust } = systemNamed(conf.host ?? '');
  return {
    TARGET_ARCH: arm ? (arm >= 7 ? 'armv7l' : `armv${arm}`) : triplet.cpu,
    TARGET_OS: rust?.os ?? triplet.os,
    TARGET_ABI: rust?.abis.at(-1) ?? (triplet.abi || 'gnu'),
    OTP_CROSS_RUST_TARGETS: rustTargets(conf).join(' '),
  };
}

/** What cargo needs to compile for a conf. `linker` is one program, with no arguments. */
export function cargoVariables(
  conf: Conf,
  linker: string,
  target: string | undefined = rustTargets(conf)[0],
): Variables {
  if (target === undefined) return {};
  const name = target.replace(/\W/g, '_');
  const prefix = `CARGO_TARGET_${name.toUpperCase()}`;
  // With musl, Rust links statically unless it is told not to, and then makes no shared library.
  const flags = target.includes('-musl') && `-Ctarget-feature=${conf.portability?.static ? '+' : '-'}crt-static`;
  // cargo reads only the first of these that is set.
  const holder = process.env.RUSTFLAGS === undefined ? `${prefix}_RUSTFLAGS` : 'RUSTFLAGS';
  return {
    CARGO_BUILD_TARGET: target,
    [`${prefix}_LINKER`]: linker,
    ...(flags && { [holder]: `${process.env[holder] ?? ''} ${flags}`.trim() }),
    // For C that a build script runs itself. The crate cc would take the target's compiler.
    ...(!isOwnTarget(target) && { HOST_CC: 'cc', HOST_CXX: 'c++', HOST_AR: 'ar' }),
  };
}

/** The crate cc takes the `HOST_` variables for the target too, if that is the build machine's own. */
function isOwnTarget(target: string): boolean {
  return target === `${machine()}-unknown-linux-gnu`;
}
