import { isIPv4 } from 'node:net';
import type { Diagnostic } from '../../../system/report/errors.js';
import type { Con } from '../config/con.js';
import { error, warning } from '../project/finding.js';
import { placeOfLack } from './erlang.js';
import { blockVariables } from './variables.js';

/** The two ways to find a name server. Each needs both of its variables. */
const ways: string[][] = [
  ['HOSTSFILE', 'RESOLVFILE'],
  ['NAMESERVER', 'DOMAIN'],
];

export function checkResolver(con: Con): Diagnostic[] {
  const variables = blockVariables(con, 'erl_block', 'DEFAULT');
  const isSet = (name: string): boolean => variables.has(name) && variables.get(name)?.value !== '';
  const report = ways.some((way) => way.every(isSet)) ? warning : error;
  const findings = ways.flatMap((way) => {
    const given = variables.get(way.find(isSet) ?? '');
    const lacking = way.find((name) => !isSet(name));
    if (given === undefined || lacking === undefined) return [];
    const message = `the resolver set-up is incomplete: ${given.name} is set, but ${lacking} is not`;
    return [report(given, 'ose-resolver', message, `add BLOCK_VARIABLE(erl_block, ${lacking}, "...")`)];
  });
  if (!ways.flat().some(isSet)) {
    const hint = `set ${ways.map((way) => way.join(' and ')).join(', or ')}`;
    findings.push(warning(placeOfLack(con), 'ose-resolver', 'there is no resolver set-up, which -sname needs', hint));
  }
  const server = variables.get('NAMESERVER');
  if (server?.value && !isIPv4(server.value)) {
    findings.push(
      error(server, 'ose-resolver', `NAMESERVER "${server.value}" is not an IP address`, 'give its address'),
    );
  }
  const flags = variables.get('ERL_FLAGS');
  if (flags?.value?.split(' ').includes('-name') && !isSet('HOSTNAME')) {
    const hint = "set HOSTNAME to the board's full name, or use -sname";
    findings.push(error(flags, 'ose-resolver', 'ERL_FLAGS asks for a long name, but HOSTNAME is not set', hint));
  }
  return findings;
}
