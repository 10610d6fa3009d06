import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { atomOf, listOf, lookUp, tupleOf } from '../../readers/terms/read.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { firstPresent, readUsersTerms, readUsersText } from './files.js';
import type { ListedApplication, Source } from './types.js';

export const otpNames: string[] = `
  asn1 common_test compiler crypto debugger dialyzer diameter edoc eldap erl_docgen erl_interface erts et eunit ftp hipe
  inets jinterface kernel megaco mnesia observer odbc os_mon parsetools public_key reltool runtime_tools sasl snmp ssh
  ssl stdlib syntax_tools tftp tools wx xmerl`
  .trim()
  .split(/\s+/);

export function folderOf({ name, version }: { name: string; version: string }): string {
  return `lib/${name}-${version}`;
}

/** The `.rel` file of the version that the release would start. */
export function findRelFile(folder: string): string | undefined {
  const releases = join(folder, 'releases');
  const data = firstPresent(releases, ['start_erl.data']);
  const current = data ? readUsersText(data).trim().split(/\s+/).slice(1) : [];
  const all = listFolder(releases).map(({ name }) => name);
  const versions = [...current, ...all.sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))];
  return versions.flatMap((version) =>
    listFolder(join(releases, version))
      .filter(({ name }) => /^(?!start_clean\.|no_dot_erlang\.).*\.rel$/.test(name))
      .map(({ name }) => join(releases, version, name)),
  )[0];
}

/** These become file names and words of scripts. */
function checkName({ name, version }: { name: string; version: string }, file: string): void {
  if (!/^[A-Za-z][\w-]{0,63}$/.test(name)) {
    const hint = 'use a letter, then up to 63 letters, digits and _';
    throw new InputError(`cannot package the name ${JSON.stringify(name)}`, { file, hint });
  }
  if (!/^\w[\w.+-]{0,63}$/.test(version)) {
    const hint = 'use up to 64 letters, digits and . + - _';
    throw new InputError(`cannot package ${name}'s version ${JSON.stringify(version)}`, { file, hint });
  }
}

/** A project may have an application of its own in place of one of those that the Erlang which built it has. */
function ownOf(applications: ListedApplication[], erlang: string | undefined): ListedApplication[] {
  const isThere = (application: ListedApplication): boolean => existsSync(join(erlang ?? '', folderOf(application)));
  const isKnown = erlang !== undefined && applications.some((each) => each.name === 'kernel' && isThere(each));
  return applications.filter((each) => !otpNames.includes(each.name) || (isKnown && !isThere(each)));
}

function toolOf(script: string | undefined): Source['tool'] {
  const text = script ? readFileSync(script, 'latin1') : '';
  return text.includes('RELEASE_BOOT_SCRIPT') ? 'mix' : text.includes('RELX_CONFIG_PATH') ? 'relx' : 'none';
}

/** `project` is named in errors. */
export function readUsersRelease(folder: string, project: string, erlang?: string, generated?: boolean): Source {
  const relFile = findRelFile(folder) ?? '';
  const [tag, id, erts, list] = tupleOf(readUsersTerms(relFile)[0]);
  const [name, version] = tupleOf(id);
  if (atomOf(tag) !== 'release' || typeof name !== 'string' || typeof version !== 'string') {
    throw new InputError('not a release resource file', { file: relFile, hint: 'make the release again' });
  }
  const applications = listOf(list)
    .map(tupleOf)
    .map(([atom, itsVersion, ...options]) => ({ name: atomOf(atom) ?? '', version: String(itsVersion), options }));
  for (const each of [{ name, version }, ...applications]) checkName(each, project);
  const own = ownOf(applications, erlang);
  const resourceOf = (each: ListedApplication): string => join(folder, folderOf(each), 'ebin', `${each.name}.app`);
  const absent = own.find((each) => !existsSync(resourceOf(each)));
  if (absent) {
    throw new InputError(`the release lists ${absent.name}, but has no ${resourceOf(absent)}`, {
      hint: 'make it again',
    });
  }
  const top = own.find((each) => each.name === name) ?? (generated ? own.at(-1) : undefined);
  const keys = top && tupleOf(readUsersTerms(resourceOf(top))[0])[2];
  const description = lookUp(keys, 'description');
  const versionFolder = dirname(relFile);
  return {
    tool: toolOf(firstPresent(folder, [`bin/${name}`])),
    language:
      existsSync(join(versionFolder, 'env.sh')) && own.some((each) => each.name === 'elixir') ? 'elixir' : 'erlang',
    ...{ folder, name, version, applications, own },
    ertsVersion: String(tupleOf(erts)[1]),
    boot: existsSync(join(versionFolder, `${name}.boot`)) ? name : 'start',
    description: typeof description === 'string' ? description : undefined,
    license: listOf(lookUp(keys, 'licenses'))
      .filter((each) => typeof each === 'string')
      .join(' AND '),
    sysConfig: firstPresent(versionFolder, ['sys.config.src', 'sys.config']),
    vmArgs: firstPresent(versionFolder, ['vm.args.src', 'vm.args']),
  };
}
