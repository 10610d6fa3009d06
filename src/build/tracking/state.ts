import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Fingerprint } from '../../system/tasks/fingerprint.js';
import { compilerOf } from '../../toolchain/conf/compiler.js';
import type { Conf } from '../../toolchain/conf/types.js';
import type { Toolchain } from '../../toolchain/identity/toolchain.js';
import type { Configuration, Goal } from '../plan/types.js';

export type Phase = 'configure' | 'boot';

/** What `configure` was asked for, kept so that it can be repeated when the tree or the toolchain changes. */
export interface Request {
  conf: Conf;
  configuration: Configuration;
  toolchain: Toolchain;
  bootstrap?: string;
  /** Applications whose being skipped is an error. */
  required: string[];
}

/** A partial rebuild after a few edits: the outputs to remove, and the applications in which make is then run. */
export interface Repair {
  stale: string[];
  applications: string[];
}

export interface PhaseRecord {
  inputs: Fingerprint;
  /** For boot: how much it was to build. */
  goal?: Goal;
  /** Set once the phase has finished: a digest of its outputs' stamps. */
  stamp?: string;
  /** Its outputs cannot be trusted, even for the same inputs. */
  failed?: boolean;
  /** The outputs are those of a clean build for `inputs`, as long as `stamp` holds. */
  clean?: boolean;
  /** For boot: a repair of the build for `inputs` failed, leaving these outputs. The next one must do its work too. */
  unfinished?: { stamp: string; repair: Repair };
}

/** What we know of a tree. Paths are relative to it. */
export interface State {
  format: 2;
  /** Where the tree was; configure's results hold that path. */
  root?: string;
  request?: Request;
  phases: Partial<Record<Phase, PhaseRecord>>;
  /** Set while a phase runs, and left behind if we are killed. */
  running?: Phase;
  /** Every file that is not an output, with its stamp and digest when it was last seen. A tarball's files stay listed as they came. */
  files: Record<string, [stamp: string, digest: string]>;
  outputs: Record<string, Phase>;
  /** Built files that were there before us. We may rebuild them but never delete them. */
  inherited: string[];
  /** Sources that we patched for the target only: their digests before and after. */
  patched: Record<string, [before: string, after: string]>;
  /** Edited sources of the emulator that the bootstrap need not follow, with their digests from before. */
  edited?: Record<string, string>;
}

const object: object = { type: 'object' };
const schema: object = {
  type: 'object',
  required: ['format', 'phases', 'files', 'outputs', 'inherited', 'patched'],
  properties: {
    format: { enum: [1, 2] },
    request: { type: 'object', required: ['conf', 'configuration', 'toolchain', 'required'] },
    phases: { type: 'object', additionalProperties: { type: 'object', required: ['inputs'] } },
    running: { enum: ['configure', 'boot'] },
    files: { type: 'object', additionalProperties: { type: 'array', minItems: 2 } },
    outputs: { type: 'object', additionalProperties: { enum: ['configure', 'boot'] } },
    inherited: { type: 'array' },
    patched: object,
    edited: object,
  },
};

/** The folder in a tree that holds our state, logs and helpers. */
export function workPath(root: string, ...names: string[]): string {
  return join(root, '.otp-cross', ...names);
}

/** The private copy of a tree in which its bootstrap is built. */
export function bootstrapCopy(root: string): string {
  return workPath(root, 'bootstrap');
}

/** No compiler prints an empty word, so this toolchain is surveyed again. */
function unsurveyed(request: Request): Request {
  const { cc, cxx } = compilerOf(request.conf);
  return { ...request, toolchain: { ...request.toolchain, includePath: [], drivers: { cc, cxx, invocations: [''] } } };
}

/** An earlier format still tells the request and which files are ours. Its phases are all run again. */
function outdated(state: State): State {
  const { configure, boot } = state.phases;
  const goal = boot?.inputs['the set of applications'] as Goal | undefined;
  const phases = { configure: configure && { inputs: {}, stamp: configure.stamp }, boot: boot && { inputs: {}, goal } };
  return { ...state, format: 2, phases, request: state.request && unsurveyed(state.request) };
}

export function loadState(root: string, context: Context): State {
  const file = workPath(root, 'state.json');
  const empty: State = { format: 2, phases: {}, files: {}, outputs: {}, inherited: [], patched: {} };
  if (!existsSync(file)) return empty;
  const text = readFileSync(file, 'utf8');
  let stored: { format?: number } | undefined;
  try {
    stored = JSON.parse(text);
  } catch {}
  if (Number(stored?.format) > 2) {
    throw new InputError('this tree was built by a newer otp-cross', { file, hint: 'upgrade otp-cross' });
  }
  if (new Ajv({ meta: false, validateSchema: false }).validate(schema, stored)) {
    return stored?.format === 2 ? (stored as State) : outdated(stored as State);
  }
  note(context, `${file} is damaged; the tree is treated as one that another tool built.`);
  return empty;
}

export function saveState(root: string, state: State): void {
  writeAtomically(workPath(root, '.gitignore'), '*\n');
  // What a conf exports is kept for later commands, and may be a secret.
  writeAtomically(workPath(root, 'state.json'), JSON.stringify(state), 0o600);
}
