import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { startWine } from '../../../src/platforms/windows/release/wine.js';
import { attempt } from '../../../src/system/exec/process.js';
import { walk } from '../../../src/system/files/walk.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

export const environmentKey = 'HKLM\\System\\CurrentControlSet\\Control\\Session Manager\\Environment';

const watchedKeys = [
  'HKLM\\Software\\Ericsson',
  'HKLM\\Software\\Wow6432Node\\Ericsson',
  'HKLM\\Software\\Classes',
  'HKLM\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall',
  environmentKey,
  'HKLM\\System\\CurrentControlSet\\Services',
  'HKCU\\Environment',
  'HKCU\\Software\\Classes',
  'HKCU\\Software\\Ericsson',
  'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall',
];

/** The keys and text values of a file from `reg export`, by lower-case name. */
function parseExport(text) {
  const entries = [];
  let key = '';
  for (const line of text.replace(/\\\r\n {2}/g, '').split('\r\n')) {
    const [, name, value] = /^"?(@|.*?)"?=(.*)$/.exec(line) ?? [];
    if (line.startsWith('[')) {
      key = line.slice(1, -1).replace('HKEY_LOCAL_MACHINE', 'HKLM').replace('HKEY_CURRENT_USER', 'HKCU');
      entries.push([key, 'key']);
    } else if (value?.startsWith('hex(2):')) {
      entries.push([
        `${key}\\${name}`,
        Buffer.from(value.slice(7).replaceAll(',', ''), 'hex').toString('utf16le').slice(0, -1),
      ]);
    } else if (value?.startsWith('"')) entries.push([`${key}\\${name}`, value.slice(1, -1).replace(/\\(.)/g, '$1')]);
  }
  return entries;
}

/** What differs between two snapshots, as lines of `NAME: BEFORE -> AFTER`. */
export function changes(before, after) {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  return names
    .filter((name) => before[name] !== after[name])
    .map((name) => `${name}: ${before[name]} -> ${after[name]}`);
}

/** A Wine prefix that lasts as long as a suite, with what its tests do there. */
export function privateWindows(suite, environment = {}) {
  let wine = null;
  suite.before(async () => {
    wine = await startWine(scratch(), environment, quietContext());
    // Windows has these for every user, and Wine does not.
    for (const key of watchedKeys.filter((name) => /^HKCU.*(Classes|Uninstall)$/.test(name))) {
      await using({}).run('reg', 'add', key, '/f');
    }
  });
  suite.after(() => wine?.close());

  const using = (extra) => {
    const local = (path) => join(wine.drive, path.slice(3).replaceAll('\\', '/'));
    const run = (program, ...words) => {
      const { file, args, env } = wine.command(program, words);
      return attempt(file, args, { env: { ...env, ...extra }, cwd: wine.drive, timeout: 60_000 });
    };
    // Wine would put quotes around a word with a space, and NSIS wants its last argument bare.
    const bare = (text) => text.split(' ');
    // A silent installer gives its reason on standard error, which a failed test should show.
    const statusOf = async (...words) => {
      const { exitCode, stderr } = await run(...words);
      if (stderr) console.log(stderr);
      return exitCode;
    };
    return {
      with: using,
      command: (program, ...words) => wine.command(program, words),
      local,
      run,
      /** For a program that stays, with its input open. It ends with the prefix, and so does its process group. */
      start: (program, ...words) => {
        const { file, args, env } = wine.command(program, words);
        return execa(file, args, { env: { ...env, ...extra }, cwd: wine.drive, reject: false, detached: true });
      },
      /** For the whole machine, and so for its services too. */
      setEnvironment: async (variables) => {
        for (const [name, value] of Object.entries(variables)) {
          await run('reg', 'add', environmentKey, '/v', name, '/t', 'REG_EXPAND_SZ', '/d', value, '/f');
        }
        await wine.restart();
      },
      list: (folder) => walk(local(folder)).map(({ path }) => path),
      install: (installer, folder, ...switches) =>
        statusOf(installer, '/S', ...switches, ...(folder ? bare(`/D=${folder}`) : [])),
      /** In place, so that it can be waited for; it then cannot delete itself. */
      uninstall: async (folder) => {
        const exitCode = await statusOf(`${folder}\\Uninstall.exe`, '/S', ...bare(`_?=${folder}`));
        if (exitCode === 0) rmSync(local(`${folder}\\Uninstall.exe`));
        return exitCode;
      },
      /** What an installer may change outside its folder: registry values, and the Start menus. */
      snapshot: async () => {
        const exports = watchedKeys.map((key, index) => `reg export "${key}" C:\\${index}.reg /y\r\n`);
        const lines = watchedKeys.map((_key, index) => `type nul >C:\\${index}.reg\r\n${exports[index]}`);
        writeFileSync(local('C:\\snapshot.cmd'), lines.join(''));
        await run('cmd', '/c', 'C:\\snapshot.cmd');
        const values = watchedKeys.flatMap((_key, index) =>
          parseExport(readFileSync(local(`C:\\${index}.reg`), 'utf16le')),
        );
        const menus = walk(wine.drive, ({ path }) => /^(users|ProgramData)/.test(path))
          .filter(({ path }) => path.includes('Start Menu/Programs/'))
          .map(({ path, kind }) => [path, kind]);
        return Object.fromEntries([...values, ...menus].map(([name, value]) => [name.toLowerCase(), value]));
      },
    };
  };
  return using({});
}
