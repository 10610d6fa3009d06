import { execa } from 'execa';
import * as library from 'otp-cross';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { projectRoot } from '../support/cli.js';
import { assertKept, promisedPath } from './promised.js';

const functions = `all autoconf boot buildOseImages cacheRoot cacheUsage checkConf checkOseProject clearCache configure
  crossEnvironment emulator examineMachine findBuildRecord findTarget formatDiagnostic initConf
  initOseProject installRelease makeInstaller makeSysroot packOseKit packageRelease pruneCache
  readProject readRelease readSysroot release releaseTests runRelease setup ship verifyRelease`;

const exported = (wanted) => Object.entries(library).flatMap(([name, value]) => (wanted(value) ? name : []));

test('the library has its functions, tables and errors', () => {
  const isFunction = (value) => typeof value === 'function';
  const isFilled = (value) => typeof value === 'object' && Object.keys(value).length > 0;
  const isFailure = (value) => value.prototype instanceof library.OtpCrossError;
  assertKept("the library's functions", [...functions.split(/\s+/), 'OtpCrossError'], exported(isFunction));
  assertKept("the library's tables", ['confSchema', 'projectSchema', 'targets'], exported(isFilled));
  assertKept("the library's errors", ['InputError', 'InterruptedError', 'StepError'], exported(isFailure));
});

test('a program that uses every type, field and signature compiles', async () => {
  const flags = '--ignoreConfig --noEmit --strict --module nodenext --target es2023 --types node';
  const args = [...flags.split(' '), '--skipLibCheck', promisedPath('consumer.ts')];
  const { exitCode, all } = await execa('node_modules/.bin/tsc', args, { cwd: projectRoot, reject: false, all: true });
  assert.ok(exitCode === 0, all);
});

test.run();
