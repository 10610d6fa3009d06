import { configureTests } from '../conf/accepted.js';
import { optionValue } from '../conf/arguments.js';
import { type Finding, flagSource } from '../conf/finding.js';
import type { Workbench } from './workbench.js';

/** A flag that configure refuses unless the target has something. */
interface Request {
  flag: string;
  /** A piece of configure's refusal, by which a tree shows that it makes it. */
  refusal: string;
  /** Whether some releases let it pass, so that it takes a tree to tell. */
  needsTree?: boolean;
  isMet: (bench: Workbench) => Promise<boolean> | boolean;
  lack: string;
  remedy: string;
}

async function links(
  { link }: Workbench,
  name: string,
  headers: string[],
  call: string,
  libraries: string[] = [],
): Promise<boolean> {
  const text = `${headers.map((header) => `#include <${header}>\n`).join('')}int main(void) { return ${call}; }`;
  return (await link(name, text, libraries)).ok;
}

const requests: Request[] = [
  {
    flag: '--enable-pgo',
    refusal: 'cannot use PGO when cross-compiling',
    isMet: ({ conf }) => conf.host === undefined,
    lack: 'profiling runs the emulator, which a cross build cannot',
    remedy: 'build on the target',
  },
  {
    flag: '--enable-sctp',
    refusal: 'sctp support requested',
    isMet: (bench) => links(bench, 'sctp', ['sys/socket.h', 'netinet/sctp.h'], '0'),
    lack: 'the target has no netinet/sctp.h',
    remedy: "add the headers of the target's lksctp-tools",
  },
  {
    flag: '--disable-builtin-zlib',
    refusal: '"zlib not found"',
    needsTree: true,
    isMet: (bench) => links(bench, 'zlib', ['zlib.h'], '!zlibVersion()', ['-lz']),
    lack: 'the target has no zlib',
    remedy: "add the target's zlib with -I in CPPFLAGS and -L in LDFLAGS",
  },
];

/** Features that are asked for by a flag, and that the target cannot have. */
export async function checkRequests(bench: Workbench): Promise<Finding[]> {
  const { conf, tree, system } = bench;
  const judge = async ({ flag, refusal, needsTree, isMet, lack, remedy }: Request): Promise<Finding[]> => {
    const value = optionValue(conf, flag.replace(/^--(en|dis)/, 'en'));
    const given = value !== undefined && (value === 'no') === flag.startsWith('--disable');
    if (!given || (needsTree && !tree) || !configureTests(tree, refusal) || (await isMet(bench))) return [];
    const [message, hint] = [`${flag} is given, but ${lack}`, `remove ${flag}, or ${remedy}`];
    return [{ code: 'unsupported-feature', variable: flagSource(conf, flag), message, hint }];
  };
  return system.tested ? (await Promise.all(requests.map(judge))).flat() : [];
}
