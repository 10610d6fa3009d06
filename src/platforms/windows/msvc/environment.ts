import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '../../../otp/tree.js';
import { attempt, run } from '../../../system/exec/process.js';
import { findProgram } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { note } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { wrapperVariables } from './wrapper-names.js';

/** The Unix layers on Windows that OTP has compiler wrappers for. */
export const layers = ['wsl', 'msys', 'cygwin'] as const;

export type Layer = (typeof layers)[number];

type Variables = Record<string, string>;

function detectLayer(): Layer | undefined {
  if (findProgram('wslpath')) return 'wsl';
  // MSYS has cygpath too.
  if (process.env.MSYSTEM) return 'msys';
  return findProgram('cygpath') ? 'cygwin' : undefined;
}

const pathFolders = (path: string = process.env.PATH ?? ''): string[] =>
  path.split(':').filter((folder) => existsSync(folder));

/** PATH with 8.3 names, since OTP's wrappers for MSYS and Cygwin cannot take spaces in it. */
async function shortPath(): Promise<string> {
  if (findProgram('cygpath') === undefined) return process.env.PATH ?? '';
  const folders: string[] = [];
  for (const folder of pathFolders()) {
    const { exitCode, stdout } = await attempt('cygpath', ['-d', folder]);
    // A volume may have no 8.3 names.
    folders.push(exitCode === 0 ? (await run('cygpath', [stdout.trim()])).trim() : folder);
  }
  return folders.join(':');
}

/** Visual Studio's variables, from the batch file that OTP has for finding it. It prints shell assignments. */
async function visualStudio(tools: string, x64: boolean): Promise<Variables> {
  const batch = (await run('wslpath', ['-a', '-m', join(tools, 'SetupWSLcross.bat')])).trim();
  const printed = await run('cmd.exe', ['/c', batch, x64 ? 'x64' : 'x86']);
  const expand = (value: string): string =>
    value.replace(/["']/g, '').replace(/\$(PATH|WSLENV)/g, (_all, name) => process.env[name] ?? '');
  const found = Object.fromEntries(
    [...printed.matchAll(/^(\w+)=(.*);\r?$/gm)].map(([, name, value = '']) => [name, expand(value)]),
  );
  const { INCLUDE, LIB = '', LIBPATH = '', VCToolsRedistDir = '', WSLENV = '', PATH } = found;
  if (!INCLUDE || !PATH) {
    throw new InputError(`Visual Studio was not found: ${printed.trim().split(/\r?\n/)[0]}`, {
      hint: 'install its C++ build tools, or put cl.exe on PATH',
    });
  }
  const WSLPATH = pathFolders(PATH)
    .flatMap((folder) => (folder.startsWith('/mnt/c/') ? `:${folder}` : []))
    .join('');
  return { INCLUDE, LIB, LIBPATH, VCToolsRedistDir, WSLENV: `${WSLENV}:WSLPATH/l:CLASSPATH/l`, WSLPATH, PATH };
}

/** The variables that `otp_build env_win32` sets, in its order. */
async function msvcEnvironment(tree: Tree, layer: Layer, x64: boolean): Promise<Variables> {
  const tools = join(tree.root, 'erts/etc/win32', `${layer}_tools`);
  if (!existsSync(tools)) {
    throw new InputError(`OTP ${tree.version} has no compiler wrappers for ${layer}`, {
      hint: 'choose another layer with --under, or cross-build with --target win64',
    });
  }
  const searches = layer === 'wsl' && findProgram('wslpath') && !findProgram('cl.exe') && !findProgram('cl');
  const { PATH: studioPath, ...studio } = searches ? await visualStudio(tools, x64) : ({} as Variables);
  const path = layer === 'wsl' ? (studioPath ?? process.env.PATH) : await shortPath();
  const wrappers = `${tools}/vc:${tools}`;
  const cache = join(tree.autoconfFolder, `${x64 ? 'win64' : 'win32'}.config.cache`);
  return {
    ...(process.env.ERL_TOP === tree.root ? {} : { ERL_TOP: tree.root }),
    ...studio,
    OVERRIDE_TARGET: 'win32',
    ...(x64 ? { CONFIG_SUBTYPE: 'win64' } : {}),
    ...(layer === 'wsl' ? { WSLcross: 'true' } : {}),
    ...wrapperVariables,
    ...(existsSync(`${cache}.static`) ? { OVERRIDE_CONFIG_CACHE_STATIC: `${cache}.static` } : {}),
    OVERRIDE_CONFIG_CACHE: cache,
    WIN32_WRAPPER_PATH: wrappers,
    PATH: `${wrappers}:${path}`,
  };
}

/** The layer that `under` names, or else the one that is found, and its variables. */
export async function shellEnvironment(
  tree: Tree,
  under: Layer | undefined,
  x64: boolean,
  context: Context,
): Promise<{ layer: Layer; variables: Variables }> {
  const found = under ?? detectLayer();
  if (found === undefined) {
    note(
      context,
      "This is not WSL, MSYS or Cygwin, so these are Cygwin's settings. To build here, use --target win64.",
    );
  }
  const layer = found ?? 'cygwin';
  return { layer, variables: await msvcEnvironment(tree, layer, x64) };
}
