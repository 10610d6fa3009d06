// A user's program, which library.test.ts compiles and nothing runs. An error's text names what is gone.
import type * as now from 'otp-cross';
import type * as old from './released.js';

/** The paths of the fields, parameters and choices that `Old` has and `Now` lacks, at any depth. */
type Gone<Old, Now, Path extends string> =
  Old extends Promise<infer Value>
    ? Gone<Value, Now extends Promise<infer Same> ? Same : never, Path>
    : Old extends (infer Item)[]
      ? Gone<Item, Now extends (infer Same)[] ? Same : never, `${Path}[]`>
      : Old extends Callable<infer Given, infer Result>
        ? GoneFromCall<Given, Result, NonNullable<Now>, Path>
        : Old extends object
          ? GoneFields<Old, Extract<Now, object>, Path>
          : Old extends Now
            ? never
            : `gone: ${Path}${Old extends string | number | boolean | null | undefined ? ` = ${Old}` : ''}`;

type Callable<Given extends unknown[], Result> =
  ((...given: Given) => Result) | (abstract new (...given: Given) => Result);

type GoneFields<Old, Now, Path extends string, Key = keyof Old> = [Now] extends [never]
  ? `gone: ${Path}`
  : Key extends keyof Old & string
    ? Key extends keyof Now
      ? Gone<Old[Key], Now[Key], `${Path}.${Key}`> | NewlyOptional<Old[Key], Now[Key], `${Path}.${Key}`>
      : `gone: ${Path}.${Key}`
    : never;

type NewlyOptional<Old, Now, Path extends string> = undefined extends Old
  ? never
  : undefined extends Now
    ? `now optional: ${Path}`
    : never;

type GoneFromCall<Given extends unknown[], Result, Now, Path extends string> =
  Now extends Callable<infer Taken, infer Same>
    ?
        | GoneFields<Given, Taken, `${Path}.parameters`, Extract<keyof Given, `${number}`>>
        | Gone<Result, Same, `${Path}()`>
    : `gone: ${Path}()`;

type None<_Paths extends never> = true;

export type Values = None<Gone<old.Values, typeof now, 'otp-cross'>>;

export type Types = [
  None<Gone<old.AppSettings, now.AppSettings, 'AppSettings'>>,
  None<Gone<old.Application, now.Application, 'Application'>>,
  None<Gone<old.AreaUsage, now.AreaUsage, 'AreaUsage'>>,
  None<Gone<old.BuildOptions, now.BuildOptions, 'BuildOptions'>>,
  None<Gone<old.BuildRecord, now.BuildRecord, 'BuildRecord'>>,
  None<Gone<old.BuildResult, now.BuildResult, 'BuildResult'>>,
  None<Gone<old.Check, now.Check, 'Check'>>,
  None<Gone<old.CheckOptions, now.CheckOptions, 'CheckOptions'>>,
  None<Gone<old.CheckResult, now.CheckResult, 'CheckResult'>>,
  None<Gone<old.Conf, now.Conf, 'Conf'>>,
  None<Gone<old.ConfigureOptions, now.ConfigureOptions, 'ConfigureOptions'>>,
  None<Gone<old.Diagnostic, now.Diagnostic, 'Diagnostic'>>,
  None<Gone<old.DisabledApplication, now.DisabledApplication, 'DisabledApplication'>>,
  None<Gone<old.EnvOptions, now.EnvOptions, 'EnvOptions'>>,
  None<Gone<old.InitOptions, now.InitOptions, 'InitOptions'>>,
  None<Gone<old.InstallOptions, now.InstallOptions, 'InstallOptions'>>,
  None<Gone<old.Installation, now.Installation, 'Installation'>>,
  None<Gone<old.Need, now.Need, 'Need'>>,
  None<Gone<old.Origin, now.Origin, 'Origin'>>,
  None<Gone<old.OseBuildOptions, now.OseBuildOptions, 'OseBuildOptions'>>,
  None<Gone<old.OseCheck, now.OseCheck, 'OseCheck'>>,
  None<Gone<old.OseImage, now.OseImage, 'OseImage'>>,
  None<Gone<old.OseInitOptions, now.OseInitOptions, 'OseInitOptions'>>,
  None<Gone<old.OseKitOptions, now.OseKitOptions, 'OseKitOptions'>>,
  None<Gone<old.Output, now.Output, 'Output'>>,
  None<Gone<old.PackageOptions, now.PackageOptions, 'PackageOptions'>>,
  None<Gone<old.PackageSettings, now.PackageSettings, 'PackageSettings'>>,
  None<Gone<old.Packaged, now.Packaged, 'Packaged'>>,
  None<Gone<old.Product, now.Product, 'Product'>>,
  None<Gone<old.Project, now.Project, 'Project'>>,
  None<Gone<old.Release, now.Release, 'Release'>>,
  None<Gone<old.ReleaseOptions, now.ReleaseOptions, 'ReleaseOptions'>>,
  None<Gone<old.RunOptions, now.RunOptions, 'RunOptions'>>,
  None<Gone<old.ServiceSettings, now.ServiceSettings, 'ServiceSettings'>>,
  None<Gone<old.ShipOptions, now.ShipOptions, 'ShipOptions'>>,
  None<Gone<old.Shipped, now.Shipped, 'Shipped'>>,
  None<Gone<old.Size, now.Size, 'Size'>>,
  None<Gone<old.SizeOptions, now.SizeOptions, 'SizeOptions'>>,
  None<Gone<old.StepTime, now.StepTime, 'StepTime'>>,
  None<Gone<old.Sysroot, now.Sysroot, 'Sysroot'>>,
  None<Gone<old.SysrootComponent, now.SysrootComponent, 'SysrootComponent'>>,
  None<Gone<old.SysrootOptions, now.SysrootOptions, 'SysrootOptions'>>,
  None<Gone<old.Target, now.Target, 'Target'>>,
  None<Gone<old.TargetResult, now.TargetResult, 'TargetResult'>>,
  None<Gone<old.TestOptions, now.TestOptions, 'TestOptions'>>,
  None<Gone<old.TestReport, now.TestReport, 'TestReport'>>,
  None<Gone<old.TreeOptions, now.TreeOptions, 'TreeOptions'>>,
  None<Gone<old.Verification, now.Verification, 'Verification'>>,
  None<Gone<old.VerifyOptions, now.VerifyOptions, 'VerifyOptions'>>,
];

/** No function needs more than it did. */
export async function use(otp: typeof now, diagnostic: old.Diagnostic): Promise<unknown[]> {
  return [
    [otp.autoconf(), otp.configure(), otp.boot(), otp.emulator(), otp.release(), otp.setup(), otp.all(), otp.ship()],
    [otp.autoconf({}), otp.configure({}), otp.boot({}), otp.emulator({}), otp.release({}), otp.setup({}), otp.all({})],
    [otp.ship({}), otp.releaseTests(), otp.releaseTests({}), otp.packageRelease('dir'), otp.packageRelease('dir', {})],
    [otp.checkConf({}), otp.initConf({ target: 'ppc' }), otp.examineMachine({}), otp.crossEnvironment({})],
    [otp.makeSysroot(otp.findTarget('ppc')), otp.makeSysroot(otp.findTarget('ppc'), {}), otp.readSysroot('dir')],
    [otp.readRelease('dir'), otp.findBuildRecord('dir'), otp.installRelease('dir', { prefix: '/opt/x' })],
    [otp.verifyRelease('dir'), otp.verifyRelease('dir', {}), otp.runRelease('dir', []), otp.runRelease('dir', [], {})],
    [otp.makeInstaller(undefined), otp.makeInstaller('dir', {}), otp.readProject(), otp.formatDiagnostic(diagnostic)],
    [otp.initOseProject('dir'), otp.initOseProject('dir', {}), otp.checkOseProject('dir'), otp.packOseKit('dir')],
    [otp.packOseKit('dir', {}), otp.buildOseImages('dir', 'lm'), otp.buildOseImages('dir', 'lm', {})],
    [otp.cacheRoot(), otp.cacheUsage(), otp.pruneCache(), otp.clearCache()],
    [new otp.InputError('text'), new otp.StepError('text', {}), new otp.InterruptedError('SIGINT')],
  ];
}
