import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { addFiles } from '../../../package/format/root.js';
import { run } from '../../../system/exec/process.js';
import { assetPath } from '../../../system/files/assets.js';
import { walk } from '../../../system/files/walk.js';

/** What mounting the root needs, where the kernel does not have it built in. ext4 asks for its checksum only when it mounts. */
const wanted: string[] = ['virtio_pci', 'virtio_blk', 'crc32c_generic', 'ext4'];

/** Packs BusyBox and the drivers for the root disk, from the unpacked packages in `root`. `work` is a new folder. */
export async function writeInitramfs(root: string, work: string, file: string): Promise<void> {
  const paths = walk(root).map(({ path }) => path);
  const files = new Map<string, Uint8Array>();
  const addModule = async (name: string): Promise<void> => {
    const path = paths.find(
      (each) => /([^/]+)\.ko(\.xz)?$/.exec(each)?.[1]?.replaceAll('-', '_') === name.replaceAll('-', '_'),
    );
    if (path === undefined) return;
    const plain = join(root, path.replace(/\.xz$/, ''));
    if (!existsSync(plain)) await run('xz', ['--decompress', '--keep', join(root, path)]);
    const module = readFileSync(plain);
    for (const other of /\0depends=([^\0]+)/.exec(module.toString('latin1'))?.[1]?.split(',') ?? [])
      await addModule(other);
    files.set(basename(plain), module);
  };
  for (const name of wanted) await addModule(name);
  const all = {
    ...Object.fromEntries(files),
    modules: [...files.keys()].join('\n'),
    busybox: readFileSync(join(root, paths.find((path) => /^(usr\/)?bin\/busybox$/.test(path)) ?? 'bin/busybox')),
    init: readFileSync(assetPath('templates/boot/init.sh')),
  };
  addFiles(
    work,
    Object.entries(all).map(([path, content]) => ({ path, content, mode: 0o755 })),
  );
  await run('cpio', ['--create', '--format=newc', '--owner=0:0', '--force-local', `--file=${file}`], {
    cwd: work,
    input: Object.keys(all).join('\n'),
  });
}
