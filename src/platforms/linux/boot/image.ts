import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { plainArchiverEnvironment } from '../../../package/format/compressors.js';
import type { SystemFile } from '../../../package/format/root.js';
import { addFiles } from '../../../package/format/root.js';
import { withApt } from '../../../system/debian/apt.js';
import type { Apt } from '../../../system/debian/packages.js';
import { ownSuite } from '../../../system/debian/repositories.js';
import { run } from '../../../system/exec/process.js';
import type { Tool } from '../../../system/exec/tools.js';
import { requireTools } from '../../../system/exec/tools.js';
import { assetPath } from '../../../system/files/assets.js';
import { withScratchFolder } from '../../../system/files/atomic.js';
import { walk } from '../../../system/files/walk.js';
import { note } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { folderTask } from '../../../system/tasks/stored.js';
import type { Task } from '../../../system/tasks/task.js';
import { findTarget } from '../../../target/find.js';
import { writeInitramfs } from './initramfs.js';
import type { Machine } from './machines.js';

/** The files that boot a machine, and the list of the packages on its disk. */
export type Image = Record<'kernel' | 'initramfs' | 'disk' | 'packages', string>;

/** Beside Debian's essential packages: the init system, the tools that install scripts use, and what releases link with. */
const contents: string[] = [
  'systemd',
  'systemd-sysv',
  'dbus',
  'passwd',
  'procps',
  'rpm',
  'libstdc++6',
  'libtinfo6',
  'zlib1g',
];

// Debian keeps it off an ordinary user's PATH.
const mke2fs: string = '/sbin/mke2fs';

const imageTools: Tool[] = [
  { name: mke2fs, packages: ['e2fsprogs'] },
  { name: 'cpio', packages: ['cpio'] },
  { name: 'xz', packages: ['xz-utils'] },
];

const ownFiles: Record<string, string> = {
  'first-boot.sh': 'usr/local/sbin/first-boot',
  'job.service': 'etc/systemd/system/otp-cross-job.service',
};

/**
 * Unpacks the packages and records them as installed. Their scripts are another CPU's and would want root, so
 * first-boot.sh does the little of their work that a system needs.
 */
async function layOutRoot(debs: string[], root: string): Promise<void> {
  for (const name of ['bin', 'sbin', 'lib', 'lib64']) {
    mkdirSync(join(root, 'usr', name), { recursive: true });
    symlinkSync(`usr/${name}`, join(root, name));
  }
  const [status, lists]: [string[], SystemFile[]] = [[], []];
  const unpack =
    'dpkg-deb --fsys-tarfile "$1" | tar -xp --no-same-owner --keep-directory-symlink --exclude=./usr/share/doc --exclude=./usr/share/man --exclude=./usr/share/locale';
  for (const deb of debs) {
    const [fields] = await Promise.all([
      run('dpkg-deb', ['--field', deb]),
      run('sh', ['-c', unpack, 'sh', deb], { cwd: root, env: plainArchiverEnvironment }),
    ]);
    const field = (name: string): string | undefined => new RegExp(`^${name}: (.*)`, 'm').exec(fields)?.[1];
    const name = field('Multi-Arch') === 'same' ? `${field('Package')}:${field('Architecture')}` : field('Package');
    status.push(`${fields.trimEnd()}\nStatus: install ok installed\n`);
    lists.push({ path: `var/lib/dpkg/info/${name}.list`, content: '/.\n', mode: 0o644 });
  }
  addFiles(root, [
    ...lists,
    { path: 'var/lib/dpkg/info/format', content: '1\n', mode: 0o644 },
    { path: 'var/lib/dpkg/status', content: status.join('\n'), mode: 0o644 },
    ...Object.entries(ownFiles).map(([name, path]) => ({
      path,
      content: readFileSync(assetPath('templates/boot', name)),
      mode: name.endsWith('.sh') ? 0o755 : 0o644,
    })),
  ]);
}

async function fill(image: Image, machine: Machine, apt: Apt, work: string): Promise<void> {
  if (!(await apt.has(machine.kernel))) {
    throw new InputError(`this machine's apt repositories have no ${machine.kernel}`, { hint: 'run --boot on Debian' });
  }
  const kernel = (await apt.closure([machine.kernel])).filter((name) => /^linux-(image|modules|binary)-\d/.test(name));
  // Without it, Debian 12 would take Perl along to merge /usr.
  const merged = (await apt.has('usr-is-merged')) ? ['usr-is-merged'] : [];
  const [root, early] = [join(work, 'root'), join(work, 'early')];
  const names = await apt.closure(['?essential', ...merged, ...contents]);
  writeFileSync(image.packages, names.join('\n'));
  await layOutRoot(await apt.downloadAll(names), root);
  await run(mke2fs, ['-q', '-t', 'ext4', '-E', 'root_owner=0:0', '-d', root, image.disk, '1G']);

  for (const deb of await apt.downloadAll([...kernel, 'busybox-static']))
    await run('dpkg-deb', ['--extract', deb, early]);
  const vmlinuz = walk(early).find(({ path, kind }) => kind === 'file' && basename(path).startsWith('vmlinuz'));
  copyFileSync(join(early, vmlinuz?.path ?? 'boot/vmlinuz'), image.kernel);
  await writeInitramfs(early, join(work, 'initramfs'), image.initramfs);
}

function imageIn(folder: string): Image {
  return {
    kernel: join(folder, 'kernel'),
    initramfs: join(folder, 'initramfs'),
    disk: join(folder, 'disk'),
    packages: join(folder, 'packages'),
  };
}

/** A small Debian of this machine's suite for `machine`. Making it takes no root. */
export function bootImage(machine: Machine): Task<Image> {
  const what = `the system image for ${machine.target}`;
  return folderTask({
    title: `Make ${what}`,
    id: `boot-${ownSuite()}-${machine.target}`,
    inputs: {
      'the packages': { value: [contents, machine.kernel] },
      'the scripts': { folder: assetPath('templates/boot'), files: ['init.sh', ...Object.keys(ownFiles)] },
    },
    read: (folder) => (Object.values(imageIn(folder)).every((file) => existsSync(file)) ? imageIn(folder) : undefined),
    fill: async (folder, context) => {
      await requireTools(imageTools, context);
      note(context, `Making ${what}`);
      const architecture = findTarget(machine.target).architectures.deb;
      await withApt(what, { architecture }, context, (apt) =>
        withScratchFolder((work) => fill(imageIn(folder), machine, apt, work)),
      );
    },
  });
}
