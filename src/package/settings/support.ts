import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { ServiceSettings } from '../../app/config/settings.js';
import type { Problem } from '../../readers/text/schema.js';
import { InputError } from '../../system/report/errors.js';
import { type AdditionSettings, type Content, relationNames, settingsFor } from '../format/additions.js';
import { readScript } from '../format/contents.js';
import { projectPath } from '../format/project.js';
import { abilities, serviceNames } from './abilities.js';
import { readApkKey } from './apk-key.js';
import { isSharedFolder } from './metadata.js';
import { spellRelation } from './relations.js';
import type { Settings } from './types.js';

function contentProblem({ src, dst, type, fileInfo, packager }: Content): [message: string, hint: string] | undefined {
  const isOutside = isAbsolute(dst);
  if (type === 'dir' && src !== undefined) return ['is an empty folder, and has a src', 'leave out src, or the type'];
  if (type === 'dir' && Number.parseInt(fileInfo?.mode ?? '700', 8) % 0o1000 < 0o700)
    return ['is a folder that its owner could not use', 'give a mode such as "0750"'];
  if (type === 'symlink' && fileInfo) return ['is a link, which has no mode or owner', 'leave out fileInfo'];
  if (type !== 'dir' && src === undefined && (isOutside || type === 'symlink'))
    return ['needs src', 'add it; or, to mark a file of the release, give dst relative to the prefix'];
  if (packager && !isOutside)
    return ['is in the prefix, which all formats share', 'leave out packager, or give dst as an absolute path'];
  if (isSharedFolder(dst) && (type === 'dir' || type === 'symlink' || fileInfo))
    return [`would change ${dst}, which belongs to the system`, 'give a path of its own'];
  return undefined;
}

/** The mistakes in `contents` that its schema cannot see. */
export function contentProblems(at: Problem['path'], { contents = [] }: AdditionSettings): Problem[] {
  return contents.flatMap((content, index) => {
    const [message, hint = ''] = contentProblem(content) ?? [];
    return message ? [{ path: [...at, 'contents', index], message, hint }] : [];
  });
}

/** The files of this machine that `contents` takes. */
function sourcesOf({ contents = [], project }: Settings): string[] {
  return contents.flatMap(({ src, type }) => (src && type !== 'symlink' ? projectPath(project, src) : []));
}

/** All the files and folders that packages take beside the release. */
export function additionFiles(settings: Settings): string[] {
  const scripts = [settings, ...Object.values(settings.overrides ?? {})].flatMap((each) =>
    Object.values(each.scripts ?? {}),
  );
  const others = [...scripts, settings.apkKey].flatMap((file) => (file ? projectPath(settings.project, file) : []));
  return [...sourcesOf(settings), ...others];
}

/** Refuses a format that would lose a file or a script, and gives the settings that it can only leave out. */
function leftOut(settings: Settings, service: ServiceSettings | undefined, format: string): string[] {
  const { project, apkKey } = settings;
  const [own, can] = [settingsFor(settings, format), (name: string): boolean => !!abilities[format]?.includes(name)];
  const contents = (settings.contents ?? []).filter(({ packager = format }) => [packager].flat().includes(format));
  const outside = contents.find(({ dst }) => isAbsolute(dst));
  if (outside && !can('outside')) {
    throw new InputError(`the format ${format} holds only the prefix, and so cannot hold ${outside.dst}`, {
      file: project.file,
      hint: 'give dst relative to the prefix, or name the formats that it is for, as in "packager": ["deb", "rpm"]',
    });
  }
  for (const [name, file] of Object.entries(own.scripts ?? {})) {
    if (can('scripts')) readScript(project, file);
    else
      throw new InputError(`the format ${format} cannot run scripts.${name}`, {
        file: project.file,
        hint: `to do without, add "overrides": {"${format}": {"scripts": {}}}`,
      });
  }
  for (const kind of relationNames.filter(can)) for (const text of own[kind] ?? []) spellRelation(text, kind, format);
  if (apkKey && format.startsWith('apk')) readApkKey(projectPath(project, apkKey), format);
  const used: [name: string, shown: string, isUsed: unknown][] = [
    ['owner', 'the owners of contents', contents.some(({ fileInfo }) => fileInfo?.owner ?? fileInfo?.group)],
    ['config', 'configuration that upgrades keep', contents.some(({ type }) => type?.startsWith('config'))],
    ...relationNames.map((name): [string, string, unknown] => [name, name, own[name]?.length]),
    ...serviceNames.map((name): [string, string, unknown] => [name, `app.service.${name}`, service?.[name]]),
  ];
  return used.flatMap(([name, shown, isUsed]) => (isUsed && !can(name) ? shown : []));
}

/** Finds the mistakes that show without a release, and gives a warning for each format that leaves a setting out. */
export function checkAdditions(settings: Settings, service: ServiceSettings | undefined, formats: string[]): string[] {
  const [problem] = contentProblems([], settings);
  if (problem) throw new InputError(`contents[${problem.path[1]}] ${problem.message}`, { hint: problem.hint });
  const missing = sourcesOf(settings).find((path) => !existsSync(path));
  if (missing) {
    throw new InputError(`contents names ${missing}, which is not there`, {
      file: settings.project.file,
      hint: 'give a file or a folder, relative to the project file and with no wildcards',
    });
  }
  return formats.flatMap((format) => {
    const lost = leftOut(settings, service, format);
    return lost.length > 0 ? `the format ${format} cannot express ${lost.join(', ')}` : [];
  });
}
