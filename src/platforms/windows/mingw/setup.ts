import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { PlatformSetup } from '../../../build/plan/platform.js';
import type { Tree } from '../../../otp/tree.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { perform } from '../../../system/tasks/execute.js';
import { parseTriplet } from '../../../target/triplet.js';
import { optionValue, splitAssignment, splitWords } from '../../../toolchain/conf/arguments.js';
import { compilerOf } from '../../../toolchain/conf/compiler.js';
import { guessBuild } from '../../../toolchain/conf/system.js';
import type { Conf } from '../../../toolchain/conf/types.js';
import { patchTree, planPatches } from '../../../toolchain/workarounds/patch.js';
import { wrapperVariables } from '../msvc/wrapper-names.js';
import { findOpenssl, layOutOpenssl, missingOpenssl } from './openssl.js';
import { type Toolchain, writeIfChanged, writeWrappers } from './wrappers.js';

/** They would take the place of a wrapper. */
const replacedVariable: RegExp = /^(CC|CXX|CPP|AR|RANLIB|LD|DED_LD\w*)$/;

/** Their configure scripts look for MSVC's builds of wxWidgets and ODBC, and for a Windows javac. */
const unported: string[] = ['wx', 'odbc', 'javac'];

/** What the wrappers and the patches build on. */
export const prerequisites: [file: string, purpose: string][] = [
  ['make/autoconf/win64.config.cache.static', "configure's answers for 64-bit Windows"],
  ['erts/configure', 'a generated configure script to fix'],
  ['erts/etc/win32/manifest.xml', 'the manifest that every program embeds'],
];

/** Refuses a tree that lacks a prerequisite, or has a known fault where its patch does not fit. */
export function requireSupportedRelease(tree: Tree): void {
  for (const [file, purpose] of prerequisites) {
    if (existsSync(join(tree.root, file))) continue;
    throw new InputError(`OTP ${tree.version} cannot be built for Windows with MinGW: it lacks ${file} (${purpose})`, {
      hint: 'give --otp a source of OTP 25 or later; docs/tested.md names those that were built',
    });
  }
  planPatches(tree, 'mingw');
}

/** OTP's answers for Windows, less those that are about the machine that it is built on. */
function configureCache({ autoconfFolder }: Tree): string {
  const lines = readFileSync(join(autoconfFolder, 'win64.config.cache.static'), 'utf8').split('\n');
  return [
    ...lines.filter((line) => /^\w/.test(line) && !/^ac_cv_(env_|prog_JAVAC)/.test(line)),
    // Configure's tests for these do not link with MinGW, though its headers declare them.
    'erts_cv_have_in6addr_any=yes',
    'erts_cv_have_in6addr_loopback=yes',
    '',
  ].join('\n');
}

function toolchainOf(conf: Conf): Toolchain {
  const { cc, cxx, env } = compilerOf(conf);
  const prefix = /^(.*-)gcc(-[\w.-]+)?$/.exec(cc.find((word) => word.includes('gcc')) ?? '')?.[1] ?? `${conf.host}-`;
  return { cc, cxx, env, prefix, ar: splitWords(conf.variables.AR)[0] ?? `${prefix}ar` };
}

/** Prepares a tree in which configure and make see MSVC, while the sources see GCC. */
export async function setUpMingw(tree: Tree, conf: Conf, context: Context): Promise<PlatformSetup> {
  if (parseTriplet(conf.host ?? '')?.facts?.cpu !== 'x86_64') {
    throw new InputError(`${conf.host} is not a Windows that otp-cross can build for`, {
      file: conf.file,
      hint: 'use --target win64',
    });
  }
  const openssl = findOpenssl(conf);
  const sslWanted = (optionValue(conf, 'with-ssl') ?? 'no') !== 'no';
  const toolchain = toolchainOf(conf);
  const wrappers = join(tree.root, '.otp-cross/mingw');
  const opensslView = join(tree.root, '.otp-cross/openssl');
  const cache = join(wrappers, 'config.cache');
  const write = async (): Promise<void> => {
    // Only here is the sysroot sure to have been made.
    if (sslWanted && !openssl) throw missingOpenssl(conf);
    await writeWrappers(wrappers, toolchain, join(tree.root, 'erts/etc/win32/manifest.xml'));
    writeIfChanged(cache, configureCache(tree));
    if (openssl) layOutOpenssl(openssl, opensslView);
  };
  await perform({ title: `Write the compiler's wrappers into ${wrappers}`, run: write }, context);
  await patchTree(tree, context, 'mingw');

  const build = conf.build === undefined || conf.build === 'guess' ? await guessBuild(tree) : conf.build;
  const isReplaced = (arg: string): boolean =>
    replacedVariable.test(splitAssignment(arg)?.[0] ?? '') || /^--with(out)?-ssl(=|$|-incl|-lib-subdir)/.test(arg);
  return {
    cross: true,
    compiler: toolchain.cc,
    inputs: [wrappers, ...(openssl ? [openssl.include, openssl.lib] : [])],
    configureArgs: [
      ...[`--build=${build}`, '--host=local-x86_64-pc-windows', `--cache-file=${cache}`],
      // The conf's own come later, and so win. Configure searches for no library without a sysroot.
      ...['CFLAGS=-O2', 'erl_xcomp_sysroot=/'],
      ...unported.filter((name) => optionValue(conf, `with-${name}`) === undefined).map((name) => `--without-${name}`),
      ...conf.args.filter((arg) => !isReplaced(arg)),
      ...Object.entries(wrapperVariables).map(([name, value]) => `${name}=${value}`),
      ...(openssl || sslWanted ? [`--with-ssl=${opensslView}`, '--with-ssl-zlib=no'] : ['--without-ssl']),
    ],
    env: {
      OTP_CROSS_MINGW: 'yes',
      OVERRIDE_TARGET: 'win32',
      CONFIG_SUBTYPE: 'win64',
      MAKE_PRELOAD_EXTRA: '-windres',
      WIN32_WRAPPER_PATH: wrappers,
      PATH: [wrappers, conf.exports.PATH ?? process.env.PATH].join(delimiter),
    },
  };
}
