import { readFileSync } from 'node:fs';
import { accountOf } from '../../../../package/format/names.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { InputError } from '../../../../system/report/errors.js';
import { dataFolder } from '../parts/service.js';
import { type Base, hasPath, resolveIn } from './base.js';
import { imageSettings } from './settings.js';

/** The account that an image runs as. */
export interface Account {
  uid: number;
  gid: number;
  /** /etc/passwd and /etc/group, which know it. */
  files: SystemFile[];
  /** The number of a user or a group that the project file names. The service's account is this one. */
  idOf: (table: 'passwd' | 'group', name: string) => number;
}

/** The number that distroless images give to their unprivileged user and group. */
const defaultUser: string = '65532';

const ownTables: Record<'passwd' | 'group', string> = {
  passwd: 'root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/tmp:/bin/false\n',
  group: 'root:x:0:\nnogroup:x:65534:\n',
};

/** The account's home, which it can write. */
export function homeOf({ bundle, metadata }: Payload): string {
  return dataFolder(bundle?.source.name ?? metadata.name, bundle?.service);
}

/** Whether the image starts an application's node, and not a command or `erl`. */
export function startsNode({ bundle }: Payload): boolean {
  return bundle !== undefined && (bundle.service !== undefined || bundle.main === undefined);
}

/** Finds a name or a number in one of the two tables. A number that it lacks is added, with the fields that follow. */
function enrol(
  table: keyof typeof ownTables,
  wanted: string,
  fields: string,
  base: Base | undefined,
): { row: string[]; file: SystemFile } {
  const path = `/etc/${table}`;
  const text =
    base && hasPath(base.root, path) ? readFileSync(base.root + resolveIn(base.root, path), 'utf8') : ownTables[table];
  const rows = text.split('\n').flatMap((line) => (line ? [line.split(':')] : []));
  const isNumber = /^\d+$/.test(wanted);
  let row = rows.find(([name, , id]) => (isNumber ? id : name) === wanted);
  if (row === undefined) {
    if (!isNumber) {
      throw new InputError(`the project file names ${wanted}, which is not in the image's ${path}`, {
        hint: 'use a base image that has it; image.user may also be a number',
      });
    }
    row = [rows.some(([name]) => name === 'erlang') ? `erlang${wanted}` : 'erlang', 'x', wanted, fields];
    rows.push(row);
  }
  return { row, file: { path, content: rows.map((each) => `${each.join(':')}\n`).join(''), mode: 0o644 } };
}

export function imageAccount(payload: Payload, base: Base | undefined): Account {
  const [user = '', group] = (imageSettings(payload).user ?? defaultUser).split(':');
  // A known user has a group already, and a new one gets that of its own number.
  const ownGroup = enrol('passwd', user, user, base).row[3] ?? user;
  const groups = enrol('group', group ?? ownGroup, '', base);
  const gid = Number(groups.row[2]);
  const users = enrol('passwd', user, `${gid}:erlang:${homeOf(payload)}:/bin/sh`, base);
  const [uid, { bundle }] = [Number(users.row[2]), payload];
  const service = bundle?.service && accountOf(bundle.source.name, bundle.service);
  const idOf: Account['idOf'] = (table, name) =>
    name === service ? { passwd: uid, group: gid }[table] : Number(enrol(table, name, '', base).row[2]);
  return { uid, gid, files: [users.file, groups.file], idOf };
}
