// The library. Each function does what the command of that name does, and throws an OtpCrossError where it would fail.

export type { AppSettings, ServiceSettings } from './app/config/settings.js';
export type { Size } from './build/plan/types.js';
export type { BuildRecord } from './build/release/record.js';
export { type Audit, type AuditOptions, audit } from './commands/audit.js';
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
export { cacheUsage, clearCache, findBuildRecord, pruneCache } from './commands/cache.js';
export { type CheckOptions, type CheckResult, checkConf } from './commands/check.js';
export { examineMachine, type Need } from './commands/doctor.js';
export { crossEnvironment, type EnvOptions } from './commands/env.js';
export { type InitOptions, initConf } from './commands/init.js';
export type { Installation, InstallOptions } from './commands/install.js';
export { installRelease } from './commands/install.js';
export type { OseBuildOptions, OseInitOptions, OseKitOptions } from './commands/ose.js';
export { buildOseImages, initOseProject, packOseKit } from './commands/ose.js';
export { packageRelease } from './commands/package.js';
export type { PackageOptions } from './commands/packaging/settings.js';
export type { VerifyOptions } from './commands/packaging/verify.js';
export { readProject } from './commands/project/read.js';
export { projectSchema } from './commands/project/schema.js';
export type { Project } from './commands/project/types.js';
export { makeRepository, type RepoOptions, type Repository } from './commands/repo.js';
export type { BuildOptions, ConfigureOptions, TreeOptions } from './commands/resolve/build.js';
export type { RunOptions } from './commands/resolve/context.js';
export { cacheRoot } from './commands/resolve/context.js';
export { runRelease } from './commands/run.js';
export {
  buildRuntimes,
  type ListedRuntime,
  listRuntimes,
  makeRuntimeKey,
  type RuntimeBuildOptions,
  type RuntimesBuilt,
} from './commands/runtime.js';
export { type ShipOptions, type Shipped, ship, type TargetResult } from './commands/ship.js';
export type { SysrootOptions } from './commands/sysroot.js';
export { makeSysroot } from './commands/sysroot.js';
export type { TestOptions, TestReport } from './commands/tests.js';
export { releaseTests } from './commands/tests.js';
export { type BootOptions, verifyRelease } from './commands/verify.js';
export { makeInstaller } from './commands/windows.js';
export type { DisabledApplication } from './otp/disabled.js';
export type { Origin } from './otp/origin.js';
export type { Advisory, AuditedPart } from './package/audit/result.js';
export type { Packaged } from './package/job.js';
export type { Output } from './package/reports/outputs.js';
export type { PackageSettings } from './package/settings/types.js';
export type { Pushed } from './platforms/linux/formats/oci/push.js';
export type { ImageSettings } from './platforms/linux/formats/oci/settings.js';
export { checkOseProject, type OseCheck } from './platforms/ose/check/project.js';
export type { OseImage } from './platforms/ose/image/publish.js';
export type { Product } from './platforms/ose/image/recipes.js';
export type { Check } from './release/checks/check.js';
export type { Application } from './release/layout/applications.js';
export { type Release, readRelease } from './release/layout/read.js';
export type { Verification } from './release/verify.js';
export type { AreaUsage } from './system/cache/usage.js';
export {
  type Diagnostic,
  formatDiagnostic,
  InputError,
  InterruptedError,
  OtpCrossError,
  StepError,
} from './system/report/errors.js';
export type { StepTime } from './system/steps/step.js';
export { findTarget } from './target/find.js';
export { type Target, targets } from './target/table.js';
export { confSchema } from './toolchain/conf/schema.js';
export type { Conf } from './toolchain/conf/types.js';
export { readSysroot, type Sysroot, type SysrootComponent } from './toolchain/roots/manifest.js';
