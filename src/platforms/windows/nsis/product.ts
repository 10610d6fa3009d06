import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Flavour, Payload } from '../../../package/format/payload.js';
import { readPe } from '../../../readers/pe.js';
import { readRelease } from '../../../release/layout/read.js';
import { InputError } from '../../../system/report/errors.js';
import { installCopies, listMembers } from '../release/contents.js';
import { erlsrvService } from '../service/application.js';
import type { WindowsService } from '../service/erlsrv.js';
import { handledRelease } from '../service/rules.js';
import type { WindowsProject } from '../service/settings.js';
import type { ScriptMember } from './files.js';
import { checkServices, locateMachine, workFolders } from './services.js';

/** All that an installer's script is made from. */
export interface Product {
  /** The default folder's name, and what makes two installers versions of one product. */
  name: string;
  title: string;
  version: string;
  summary: string;
  publisher: string;
  architecture: Architecture;
  ertsVersion: string;
  emulator: string;
  /** Present for OTP itself, which has an Install.exe. */
  runtime?: { flavour: Flavour; shell: string };
  members: ScriptMember[];
  documentation: ScriptMember[];
  /** Small files that the release lacks: their text, by path. */
  added: Record<string, string>;
  /** The files that Install.exe makes. */
  created: string[];
  kilobytes: number;
  services: WindowsService[];
}

interface Architecture {
  /** OTP's name for it in an installer's file name. */
  type: string;
  label: string;
  bits: 32 | 64;
  /** NSIS has no ARM stub, but Windows on ARM runs x86 programs. */
  stub: string;
}

const architectures: Record<string, Architecture> = {
  x86_64: { type: 'win64', label: 'x64', bits: 64, stub: 'amd64-unicode' },
  x86: { type: 'win32', label: 'x86', bits: 32, stub: 'x86-unicode' },
  aarch64: { type: 'arm64', label: 'arm64', bits: 64, stub: 'x86-unicode' },
};

/** start_erl.exe reads it. The Install of Unix writes it, but Install.exe does not. */
const startData: string = 'releases/start_erl.data';

function architectureOf({ folder }: Pick<Payload, 'folder'>): Architecture {
  const { emulator } = readRelease(folder);
  const architecture = architectures[readPe(emulator)?.cpu ?? ''];
  if (architecture) return architecture;
  throw new InputError(`the release's ${basename(emulator)} is not an x86, x64 or ARM64 Windows DLL`, {
    hint: 'build or copy the release again',
  });
}

/** Whether the package is OTP under its default name, and so takes the names of OTP's own installer. */
function isPlainOtp({ kind, metadata }: Payload): boolean {
  return kind === 'runtime' && metadata.name === 'erlang-otp';
}

/** Such as `otp_win64_25.2.3`. */
export function windowsStem(payload: Payload): string {
  const { name, version } = payload.metadata;
  return `${isPlainOtp(payload) ? 'otp' : name}_${architectureOf(payload).type}_${version}`;
}

export function describeProduct(payload: Payload): Product {
  const { folder, metadata, bundle, flavour, configFiles = [] } = payload;
  const project: WindowsProject = payload.project;
  const release = readRelease(folder);
  const own = bundle?.service ? [erlsrvService(bundle, bundle.service)] : [];
  const described = [...(project.windows?.services ?? []), ...own];
  checkServices(described, release, project.file);

  const all = listMembers(folder);
  const has = (path: string): boolean => all.some((member) => member.path === path);
  const taken = all.find(({ path }) => /^(uninstall\.(exe|ini)|\.upgrade)$/i.test(path));
  if (taken)
    throw new InputError(`the installer needs the name ${taken.path} for itself`, { hint: 'rename or remove it' });
  const isRuntime = payload.kind === 'runtime';
  if (isRuntime && !(has('Install.exe') && has('Install.ini'))) {
    throw new InputError('the release has no Install.exe and Install.ini', {
      hint: 'give the folder that `release` wrote',
    });
  }
  // An MSVC build keeps its manuals in docs, to be laid over the rest.
  const hasDocs = isRuntime && has('docs/doc/index.html');
  const inDocs = ({ path }: ScriptMember): boolean => hasDocs && /^docs(\/|$)/.test(path);
  const manuals = all.filter(inDocs).slice(1);
  const copies = isRuntime ? installCopies(release, flavour).map(({ path }) => path) : [];
  const architecture = architectureOf(payload);
  const name = isPlainOtp(payload) ? 'Erlang OTP' : metadata.name;
  const lacksStartData = described.some(handledRelease) && !has(startData);
  const bytes = all.reduce((sum, { source }) => sum + (source ? statSync(source).size : 0), 0);
  return {
    name,
    title: `${name} ${metadata.version} (${architecture.label})`,
    version: metadata.version,
    summary: metadata.summary,
    publisher: metadata.maintainer.replace(/\s*<[^<>]*>$/, ''),
    architecture,
    ertsVersion: release.ertsVersion,
    emulator: basename(release.emulator),
    runtime: isRuntime
      ? { flavour, shell: parseInt(release.ertsVersion, 10) < 14 ? 'werl.exe' : 'erl.exe' }
      : undefined,
    members: [
      ...all
        .filter((member) => !inDocs(member))
        .map((member) => ({ ...member, config: configFiles.includes(member.path) })),
      ...workFolders(described).map((path) => ({ path })),
    ],
    documentation: manuals.map((member) => ({ ...member, path: member.path.slice('docs/'.length) })),
    added: lacksStartData ? { [startData]: `${release.ertsVersion} ${release.name}\n` } : {},
    created: isRuntime ? [...copies, 'bin/erl.ini', join(release.binFolder, 'erl.ini')] : [],
    kilobytes: Math.ceil(bytes / 1024),
    services: described.map((service) => locateMachine(service, release)),
  };
}
