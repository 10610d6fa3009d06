import { homedir } from 'node:os';
import { dirname, relative, resolve } from 'node:path';
import { hasPrefix } from '../otp/numbers.js';
import { InputError } from '../system/report/errors.js';
import type { Pin, Pinnable } from './pins.js';

export const toolTitles: Record<Pinnable, string> = {
  erlang: 'Erlang',
  elixir: 'Elixir',
  rebar3: 'rebar3',
  gleam: 'Gleam',
};

/** What a pin asks for. */
export type Wanted =
  /** `otp` is the release that an Elixir was compiled with. */
  | { kind: 'exact' | 'prefix'; version: string; otp?: number }
  /** The program in a folder, or else the one on PATH. */
  | { kind: 'installed'; bin?: string }
  | { kind: 'ref'; ref: string };

export function placeOf({ file, line, flag = '' }: Pin): string {
  return file === undefined ? flag : `${relative('.', file)}${line ? `:${line}` : ''}`;
}

export function pinError({ file, line, flag }: Pin, message: string, hint: string): InputError {
  return new InputError(flag ? `${flag}: ${message}` : message, { file, line, hint });
}

const numbered: RegExp = /^(?:v|OTP-)?(\d{1,4}(?:\.\d{1,4}){0,5})(-rc\.?\d{1,2})?(?:-otp-(\d\d))?$/;

function numberedVersion(tool: Pinnable, text: string, isPrefix: boolean): Wanted | undefined {
  const [, digits, candidate = '', otp] = numbered.exec(text) ?? [];
  if (digits === undefined || (otp && tool !== 'elixir')) return undefined;
  // Both tools take a version that exists as it stands. OTP's have two numbers or more, and the others' three.
  const isWhole = digits.split('.').length >= (tool === 'erlang' ? 2 : 3);
  const kind = isWhole && !isPrefix ? 'exact' : 'prefix';
  return kind === 'prefix' && candidate
    ? undefined
    : { kind, version: digits + candidate, otp: Number(otp) || undefined };
}

function unlocked(tool: Pinnable, pin: Pin): Wanted {
  const { text, file } = pin;
  if (text === 'latest') return { kind: 'prefix', version: '' };
  if (text === 'system') return { kind: 'installed' };
  const [, scope, rest = ''] = /^(?:(prefix|latest|path|ref|tag|branch|rev):)?(.*)$/s.exec(text) ?? [];
  if (scope === 'path') {
    const path = rest.replace(/^~(?=\/|$)/, homedir);
    return { kind: 'installed', bin: resolve(file ? dirname(file) : '.', path, 'bin') };
  }
  const isRef = scope !== undefined && scope !== 'prefix' && scope !== 'latest';
  const version = numberedVersion(tool, rest, scope !== undefined && !isRef);
  // The tag of a release stands for that release.
  if (version && (!isRef || version.kind === 'exact')) return version;
  if (isRef && tool === 'erlang' && /^\w[\w./-]*$/.test(rest)) return { kind: 'ref', ref: rest };
  const instead = tool === 'erlang' ? 'name a source with --otp' : `put it on PATH and give --${tool} system`;
  throw pinError(
    pin,
    `${toolTitles[tool]} ${JSON.stringify(text.slice(0, 80))} is not a release that can be fetched`,
    `write a version, its first numbers, latest, system or path:FOLDER; or ${instead}`,
  );
}

/** With no pin, any release will do. */
export function wantedBy(tool: Pinnable, pin: Pin | undefined): Wanted {
  if (pin === undefined) return { kind: 'prefix', version: '' };
  if (pin.fault) throw pinError(pin, `${toolTitles[tool]}: ${pin.fault[0]}`, pin.fault[1]);
  const wanted = unlocked(tool, pin);
  const locked = (pin.locked ?? []).map((text) => numberedVersion(tool, text, false));
  return (
    (wanted.kind === 'prefix' && locked.find((each) => each?.kind === 'exact' && allows(wanted, each.version))) ||
    wanted
  );
}

export function allows(wanted: Wanted, version: string): boolean {
  if (wanted.kind === 'exact') return version === wanted.version;
  return wanted.kind === 'prefix' ? hasPrefix(version, wanted.version) : true;
}
