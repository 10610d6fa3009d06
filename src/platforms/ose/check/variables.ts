import { type Con, callsOf, nameAt, stringAt } from '../config/con.js';
import type { Place } from '../project/finding.js';

export interface BlockVariable extends Place {
  name: string;
  /** Undefined unless it is written as a string. */
  value: string | undefined;
  written: string;
}

export type BlockVariables = Map<string, BlockVariable>;

export function blockVariables(con: Con, ...blocks: string[]): BlockVariables {
  const calls = callsOf(con, 'BLOCK_VARIABLE').filter((call) => blocks.includes(nameAt(call, 0)));
  return new Map(
    calls.map((call) => {
      const name = nameAt(call, 1);
      return [name, { file: call.file, line: call.line, name, value: stringAt(call, 2), written: nameAt(call, 2) }];
    }),
  );
}
