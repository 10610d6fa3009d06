import type { Check } from '../../release/checks/check.js';
import type { Runtime } from '../../release/runtime/runtime.js';
import type { Signer } from '../../system/exec/gnupg.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import type { Payload } from './payload.js';

/** How a finished package is started when it is verified. */
export interface Trial {
  /** Variables beside the package's own; `null` takes the caller's value. */
  env?: Record<string, string | null>;
  network?: 'none' | 'host';
  runWith?: string;
  seconds: number;
}

/** A format that is made from a release. */
export interface Packager {
  takes: Payload['platform'];
  /** Required before anything is built. */
  tools: Tool[];
  /** The format's conventional name for the package. */
  fileName: (payload: Payload) => string;
  /** Writes the package as `file`, whose folder is private scratch space. The caller moves it into place. */
  write: (payload: Payload, file: string, context: Context) => Promise<void>;
  /** Tries the finished package, where it holds more than the staged files that were verified. */
  verify?: (payload: Payload, file: string, trial: Trial, context: Context) => Promise<Check>;
  /** Writes what the format takes from the build machine into the folder of a runtime that is being published. */
  carry?: (runtime: Runtime, folder: string, context: Context) => Promise<unknown>;
  /** Signs the package in place, where the format holds a signature. */
  sign?: (file: string, signer: Signer) => Promise<void>;
  /** Joins the packages of several targets as `file`, in a scratch folder. Gives whether it could. */
  combine?: (packages: string[], file: string, epoch: number, context: Context) => Promise<boolean>;
}

/** A format that is made from a folder of its own kind, such as an OSE project. */
export interface FolderPackager {
  takes: 'folder';
  /** Writes its files into `out`, each atomically, and gives their paths. A dry run prints its plan and gives none. */
  write: (folder: string, out: string, context: Context) => Promise<string[]>;
}

/** `NAME-VERSION-TARGET`, for the formats that have no convention of their own. */
export function fileStem({ metadata, label }: Payload): string {
  return `${metadata.name}-${metadata.version}-${label}`;
}
