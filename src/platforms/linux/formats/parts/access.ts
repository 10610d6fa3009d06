import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fillTemplate } from '../../../../app/bundle/template.js';
import type { Entry } from '../../../../package/format/additions.js';
import { privatePaths } from '../../../../package/format/modes.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { isWithin } from '../../../../system/files/paths.js';
import { InputError } from '../../../../system/report/errors.js';
import { shellWord } from './scripts.js';

/** What a service needs of the system before it starts. */
export interface Account {
  user: string;
  dataFolder: string;
  /** The groups that must exist, and those of them that the account must be a member of. */
  groups: string[];
  joined: string[];
  writablePaths: string[];
}

/** The scripts that set owners and modes. Packages have only root's files, as an account has no number until it is made. */
export interface AccessScripts {
  /** Keeps private files to root and the service. Empty if there are none. */
  closing: string;
  /** Makes the account and its folders, closes private files, and gives away what `contents` has an owner for. */
  whole: string;
}

/** A folder that the package itself has would be root's, and so is given to the service. */
function shippedWritable(
  { folder, metadata: { prefix }, bundle }: Payload,
  entries: Entry[],
  account: Account,
): Entry[] {
  const { user, writablePaths } = account;
  const unsafe = writablePaths.find((path) => path === prefix || path === `/etc/${bundle?.source.name}`);
  if (unsafe) {
    throw new InputError(`app.service.writablePaths cannot have ${unsafe}, since root runs what is in it`, {
      hint: 'name a folder inside it, or give one file to the service with fileInfo.owner in contents',
    });
  }
  const isShipped = (path: string): boolean =>
    entries.some((entry) => entry.path === path) ||
    (isWithin(prefix, path) && existsSync(join(folder, relative(prefix, path))));
  return writablePaths
    .filter((path) => isShipped(path) && !entries.some((entry) => entry.path === path && entry.access))
    .map((path) => ({ path, kind: 'folder', mode: 0o755, access: { owner: user, group: user, mode: 0o750 } }));
}

/** `settings` are the package's files in /etc/NAME, and `contents` the project's entries, with absolute paths. */
export function accessScripts(
  payload: Payload,
  settings: SystemFile[],
  contents: Entry[],
  account: Account | undefined,
): AccessScripts {
  const { folder, metadata, configFiles = [] } = payload;
  const given = [...contents, ...(account ? shippedWritable(payload, contents, account) : [])].filter(
    ({ access }) => access,
  );
  const isGiven = (path: string): boolean => given.some((entry) => entry.path === path);
  const closedUnder = (top: string): string[] =>
    privatePaths(join(folder, top))
      .map((path) => join(top, path))
      .flatMap((path) => (isGiven(join(metadata.prefix, path)) ? closedUnder(path) : path));
  const inPrefix = closedUnder('');
  const absolute = (path: string): string => join(metadata.prefix, path);
  const outside = [...settings, ...contents].filter(
    ({ path, mode }) => !(mode & 0o004) && !isGiven(path) && !isWithin(metadata.prefix, path),
  );
  const [paths, edited] = [
    inPrefix.filter((path) => !configFiles.includes(path)).map(absolute),
    [...inPrefix.filter((path) => configFiles.includes(path)).map(absolute), ...outside.map(({ path }) => path)],
  ].map((list) => list.map(shellWord).join(' ')) as [string, string];
  const values = { USER: account?.user ?? 'root', PRIVATE_PATHS: paths, PRIVATE_SETTINGS: edited };
  const closing = paths || edited ? fillTemplate('private.sh', values) : '';

  const orders = [
    ...(account ? [account.dataFolder, ...account.writablePaths] : []).map((path) => `make_folder ${path}`),
    // verify --boot reads these lines.
    ...given.map(
      ({ path, access }) => `give ${access?.owner} ${access?.group} ${access?.mode.toString(8)} ${shellWord(path)}`,
    ),
  ];
  const making =
    account &&
    fillTemplate('account.sh', {
      ...{ USER: account.user, DATA: account.dataFolder },
      ...{ GROUPS: account.groups.join(' '), JOINED: account.joined.join(' ') },
    });
  const owners = orders.length > 0 && fillTemplate('owners.sh', { USER: values.USER, ORDERS: orders.join('\n') });
  return { closing, whole: [making, closing, owners].filter(Boolean).join('') };
}
