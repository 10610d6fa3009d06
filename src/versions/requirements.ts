import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { compareVersions, hasPrefix } from '../otp/numbers.js';
import { readTextFile } from '../readers/text/decode.js';
import { readToml } from '../readers/text/toml.js';
import { listFolder } from '../system/files/walk.js';
import type { BuildTool } from './pins.js';

/** What a build file asks of its tool's version, in Hex's syntax: `~> 1.15`, `>= 1.0.0 and < 2.0.0`. */
export interface Requirement {
  text: string;
  file: string;
}

const comparisons: Record<string, number[]> = { '>': [1], '>=': [0, 1], '<': [-1], '<=': [-1, 0], '!=': [-1, 1] };

/** One that cannot be read excludes nothing, and is left for the tool to refuse. */
function meetsClause(version: string, clause: string): boolean {
  const [, operator = '', bound] = /^(~>|[<>]=?|[=!]=)?\s*(\d+\.\d+(?:\.\d+)?)(?:[-+]\S*)?$/.exec(clause.trim()) ?? [];
  if (bound === undefined) return true;
  const order = Math.sign(compareVersions(version, `${bound}.0`.split('.').slice(0, 3).join('.')));
  if (operator === '~>') return order >= 0 && hasPrefix(version, bound.replace(/\.\d+$/, ''));
  return (comparisons[operator] ?? [0]).includes(order);
}

export function meets(version: string, requirement: string): boolean {
  const release = version.replace(/-.*/, '');
  return requirement.split(' or ').some((all) => all.split(' and ').every((clause) => meetsClause(release, clause)));
}

/**
 * No Elixir can be asked before one is chosen, so only a literal counts, in place or in a module attribute. mix itself
 * checks the requirement again.
 */
function elixirRequirement(file: string): Requirement[] {
  const source = readTextFile(file, { maxBytes: 1_000_000, what: 'mix.exs', comments: 'shell' });
  const code = source.replace(/^[ \t]*#.*/gm, '');
  const literal = '"([~<>=!]{0,2} ?\\d[^"#\\n]{0,100})"';
  const [, direct, attribute] = new RegExp(`\\belixir:\\s+(?:${literal}|(@\\w{1,100}))`).exec(code) ?? [];
  const text = direct ?? (attribute && new RegExp(`^[ \\t]*${attribute} +${literal}`, 'm').exec(code)?.[1]);
  return text ? [{ text, file }] : [];
}

/** Those of the project in `folder`, and of an umbrella's applications. */
export function requirementsOf(tool: BuildTool, folder: string): Requirement[] {
  if (tool === 'elixir') {
    const applications = listFolder(join(folder, 'apps')).map(({ name }) => join(folder, 'apps', name));
    const files = [folder, ...applications].map((each) => join(each, 'mix.exs'));
    return files.filter((file) => existsSync(file)).flatMap(elixirRequirement);
  }
  const file = join(folder, 'gleam.toml');
  const text = tool === 'gleam' && existsSync(file) ? readToml(file, 'gleam.toml').gleam : undefined;
  return typeof text === 'string' ? [{ text, file }] : [];
}
