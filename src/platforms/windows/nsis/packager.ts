import { copyFileSync, existsSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Packager } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import { run } from '../../../system/exec/process.js';
import { assetPath } from '../../../system/files/assets.js';
import { listFolder } from '../../../system/files/walk.js';
import type { Context } from '../../../system/report/context.js';
import type { WindowsProject } from '../service/settings.js';
import type { ScriptMember } from './files.js';
import { describeProduct, windowsStem } from './product.js';
import { findRedistributable } from './redistributable.js';
import { productScript } from './script.js';
import { prepareSigning } from './sign.js';

/** Links each file under a plain name, since makensis reads `$`, `*` and `?` in the name of a source. */
function linkSources(members: ScriptMember[], work: string, prefix: string): ScriptMember[] {
  return members.map((member, index) => {
    if (member.source === undefined) return member;
    symlinkSync(member.source, join(work, `${prefix}${index}`));
    return { ...member, source: `${prefix}${index}` };
  });
}

async function write(payload: Payload, file: string, context: Context): Promise<void> {
  const product = describeProduct(payload);
  const work = join(dirname(file), 'nsis');
  mkdirSync(work);
  const templates = assetPath('templates', 'windows', 'nsis');
  for (const { name } of listFolder(templates)) copyFileSync(join(templates, name), join(work, name));

  const icon = join(payload.folder, 'usr/lib/icons/erl_icon.ico');
  const hasIcon = existsSync(icon);
  if (hasIcon) symlinkSync(icon, join(work, 'icon.ico'));
  const redistributable = findRedistributable(payload.folder, product.architecture.label, context);
  if (redistributable) copyFileSync(redistributable.installer, join(work, 'redistributable.exe'));
  const project: WindowsProject = payload.project;
  const sign = project.windows?.sign;
  const env = sign && (await prepareSigning(sign, project, work, context));

  const added = Object.entries(product.added).map(([path, text], index) => {
    writeFileSync(join(work, `added${index}`), text);
    return { path, source: `added${index}` };
  });
  const members = [...linkSources(product.members, work, 'file'), ...added];
  const documentation = linkSources(product.documentation, work, 'manual');
  const extras = { icon: hasIcon, signed: sign !== undefined, redistributable: redistributable?.dll };
  writeFileSync(join(work, 'product.nsh'), productScript({ ...product, members, documentation }, extras));
  await run('makensis', ['-V2', '-WX', '-NOCONFIG', '-INPUTCHARSET', 'UTF8', 'installer.nsi'], {
    cwd: work,
    env: { ...env, LC_ALL: 'C.UTF-8', SOURCE_DATE_EPOCH: String(payload.epoch) },
  });
  renameSync(join(work, 'installer.exe'), file);
}

/** A Windows installer. */
export const nsisPackager: Packager = {
  takes: 'windows',
  tools: [{ name: 'makensis', packages: ['nsis'] }],
  fileName: (payload: Payload): string => `${windowsStem(payload)}.exe`,
  write,
};
