// The library. Each function does what the command of that name does, and throws an OtpCrossError where it would fail.

export type { AppSettings, ServiceSettings } from './app/config/settings.js';
export type {
  BuildOptions,
  BuildRecord,
  ConfigureOptions,
  DisabledApplication,
  Origin,
  Size,
} from './build/plan/platform.js';
export { findBuildRecord } from './build/release/record.js';
export type { TreeOptions } from './build/tracking/session.js';
export {
  all,
  autoconf,
  type BuildResult,
  boot,
  configure,
  emulator,
  type ReleaseOptions,
  release,
  type SizeOptions,
  setup,
} from './commands/build.js';
export { type CheckOptions, type CheckResult, checkConf } from './commands/check.js';
export { examineMachine, type Need } from './commands/doctor.js';
export { crossEnvironment, type EnvOptions } from './commands/env.js';
export { type InitOptions, initConf } from './commands/init.js';
export { packageRelease } from './commands/package.js';
export type { PackageOptions } from './commands/packaging/settings.js';
export { readProject } from './commands/project/read.js';
export type { PackageSettings, Project } from './commands/project/types.js';
export { type ShipOptions, type Shipped, ship, type TargetResult } from './commands/ship.js';
export { makeInstaller } from './commands/windows.js';
export type { Packaged } from './package/job.js';
export type { Output } from './package/reports/outputs.js';
export { projectSchema } from './package/settings/schema.js';
export { type Installation, type InstallOptions, installRelease } from './platforms/linux/install.js';
export { buildOseImages, type OseBuildOptions } from './platforms/ose/build.js';
export { checkOseProject, type OseCheck } from './platforms/ose/check/project.js';
export type { OseImage } from './platforms/ose/image/publish.js';
export type { Product } from './platforms/ose/image/recipes.js';
export { initOseProject, type OseInitOptions } from './platforms/ose/init.js';
export { type OseKitOptions, packOseKit } from './platforms/ose/kit.js';
export { type Application, type Release, readRelease } from './release/layout/read.js';
export { runRelease } from './release/run.js';
export { releaseTests, type TestOptions, type TestReport } from './release/suites/prepare.js';
export { type Check, type Verification, type VerifyOptions, verifyRelease } from './release/verify.js';
export { cacheRoot } from './system/cache/location.js';
export { clearCache, pruneCache } from './system/cache/prune.js';
export { type AreaUsage, cacheUsage } from './system/cache/usage.js';
export type { RunOptions } from './system/report/context.js';
export {
  type Diagnostic,
  formatDiagnostic,
  InputError,
  InterruptedError,
  OtpCrossError,
  StepError,
} from './system/report/errors.js';
export type { StepTime } from './system/steps/step.js';
export { findTarget, type Target, targets } from './target/table.js';
export { confSchema } from './toolchain/conf/schema.js';
export type { Conf } from './toolchain/conf/types.js';
export { makeSysroot, type SysrootOptions } from './toolchain/sysroot/make.js';
export { readSysroot, type Sysroot, type SysrootComponent } from './toolchain/sysroot/manifest.js';
