import type { ImageChoice } from '../platforms/ose/build.js';
import { buildImages } from '../platforms/ose/build.js';
import type { OseImage } from '../platforms/ose/image/publish.js';
import type { Product } from '../platforms/ose/image/recipes.js';
import type { ProjectChoice } from '../platforms/ose/init.js';
import { writeProject } from '../platforms/ose/init.js';
import type { KitChoice } from '../platforms/ose/kit.js';
import { packKit } from '../platforms/ose/kit.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface OseBuildOptions extends RunOptions, ImageChoice {}

export interface OseKitOptions extends RunOptions, KitChoice {}

export interface OseInitOptions extends ProjectChoice, Pick<RunOptions, 'dryRun'> {}

/** Makes and checks a project's images. Nothing is written unless all that they need is there. A dry run gives none. */
export function buildOseImages(project: string, product: Product, options: OseBuildOptions = {}): Promise<OseImage[]> {
  const { debug, modules, out, check } = options;
  return buildImages(project, product, { debug, modules, out, check }, contextOf(options));
}

/** Packs a project's sources as OTP's release does. A dry run gives no file. */
export function packOseKit(project: string, options: OseKitOptions = {}): Promise<string | undefined> {
  return packKit(project, { release: options.release, out: options.out }, contextOf(options));
}

/** Writes a project. Files that are there are kept. */
export function initOseProject(folder: string, options: OseInitOptions = {}): { written: string[]; kept: string[] } {
  const { ose = 'delta', tools = 'gnu' } = options;
  const { sdk = process.env.OSEROOT || '/opt/ose', otp = process.env.ERL_TOP || '/opt/otp' } = options;
  // The result names the files, so there is no command to print.
  return writeProject(folder, { ose, tools, sdk, otp }, contextOf({ ...options, onCommand: () => {} }));
}
