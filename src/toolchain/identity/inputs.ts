import type { Environment } from '../../system/exec/command.js';
import { findProgram } from '../../system/exec/tools.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import { asInputs, type Fingerprint, fingerprint, type Inputs, keyOf } from '../../system/tasks/fingerprint.js';
import { valueTask } from '../../system/tasks/stored.js';
import { compileInvocation } from './invocations.js';
import { type HeaderSearch, type Mentions, mayBeLinked, namesIn, reachableHeaders } from './reachable.js';
import { buildPrograms, type Toolchain } from './toolchain.js';

const libraryName: RegExp = /\.(a|o|lib|specs)$|\.so(\.|$)/;

/** The compiler with its parts and binary tools. The build machine's programs act on an object only through its source. */
export function compilerInputs({ programs, drivers }: Toolchain, path: string | undefined): Inputs {
  return {
    'the compiler': { tools: programs.filter((name) => !buildPrograms.includes(name)), path },
    "the compiler's own flags": { value: drivers.invocations },
  };
}

/** For a static library: how `cc` compiles, and the programs that it runs for that. */
export async function compileCommandInputs(name: string, cc: string[], env: Environment): Promise<Inputs> {
  const words = await compileInvocation(cc, env);
  const tools = words
    .flatMap((word) => /^"?(\/[^"]+|as$)/.exec(word ?? '')?.[1] ?? [])
    .filter((program) => findProgram(program, env.PATH));
  return { [name]: { tools, path: env.PATH }, [`the flags of ${name}`]: { value: words } };
}

/** An input for each folder that has any files. Without a list, all that is under the folder counts. */
function perFolder(kind: string, folders: [folder: string, files?: string[]][]): Inputs {
  const used = folders.filter(([, files]) => files?.length !== 0);
  return Object.fromEntries(used.map(([folder, files]) => [`the ${kind} in ${folder}`, { folder, files }]));
}

/** The search reads each header that it finds, so it is repeated only when one of those or of their folders changes. */
async function reachedInputs(includePath: string[], { headers }: Mentions, context: Context): Promise<Inputs> {
  const printOf = ({ found, listed }: HeaderSearch): Fingerprint =>
    fingerprint({ listings: { value: listed.map(namesIn) }, ...perFolder('headers', found) }, context);
  const task = valueTask<HeaderSearch & { print: Fingerprint }>({
    ...{ id: 'reachable-headers', title: "Search the toolchain's headers", kind: 'query' },
    inputs: { 'the folders': { value: includePath }, 'the names': { value: [...headers] } },
    holds: (search) => keyOf(search.print) === keyOf(printOf(search)),
    run: async () => {
      const search = reachableHeaders(includePath, headers);
      return { ...search, print: printOf(search) };
    },
  });
  const { listings: _listings, ...reached } = (await execute(task, context)).print;
  return asInputs(reached);
}

/**
 * All that a build takes from its toolchain. With `mentions`, only the headers and libraries count that those can reach,
 * so that an unrelated package changes nothing. No program is run.
 */
export async function toolchainInputs(
  toolchain: Toolchain,
  path: string | undefined,
  mentions: Mentions | undefined,
  context: Context,
): Promise<Inputs> {
  const { includePath, headerFolders, libraryFolders, others } = toolchain;
  const librariesIn = (folder: string): string[] =>
    listFolder(folder)
      .map(({ name }) => name)
      .filter((name) => libraryName.test(name) && (!mentions || mayBeLinked(name, mentions)));
  return {
    ...compilerInputs(toolchain, path),
    "the build machine's tools": { tools: buildPrograms, path },
    ...(mentions
      ? await reachedInputs(includePath, mentions, context)
      : perFolder(
          'headers',
          headerFolders.map((at) => [at]),
        )),
    ...perFolder(
      'libraries',
      libraryFolders.map((folder) => [folder, librariesIn(folder)]),
    ),
    'the files that flags or the platform name': { paths: others },
  };
}
