import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Release } from '../../../release/layout/read.js';
import { InputError } from '../../../system/report/errors.js';
import { erlsrvOptions, installFolder, resetOptions, type WindowsService, windowsQuote } from '../service/erlsrv.js';
import { handledRelease, serviceProblems } from '../service/rules.js';
import { commandLine, escapeText } from './quote.js';

/** NSIS's strings hold 1023 characters, and erlsrv's own path takes its share. */
const longestArguments: number = 800;

function erlsrvCommands(service: WindowsService): string[][] {
  const { add, set } = erlsrvOptions(service);
  return [['add', service.name, ...add], ...set.map((option) => ['set', service.name, ...option])];
}

/** Refuses services that this release's installer could not register and start. */
export function checkServices(services: WindowsService[], release: Release, file?: string): void {
  const refuse = ({ name }: WindowsService, message: string, hint: string): never => {
    throw new InputError(`service ${name}: ${message}`, { file, hint });
  };
  for (const { index, field, message, hint } of serviceProblems(services)) {
    refuse(services[index] as WindowsService, `${field} ${message}`, hint);
  }
  for (const service of services) {
    if (!existsSync(join(release.root, release.binFolder, 'erlsrv.exe'))) {
      refuse(service, `the release has no ${release.binFolder}/erlsrv.exe`, 'package a whole release');
    }
    const long = erlsrvCommands(service).find((words) => words.map(windowsQuote).join(' ').length > longestArguments);
    if (long) {
      refuse(
        service,
        `its ${long[2]} comes to over ${longestArguments} characters`,
        'shorten it; -args_file can hold arguments',
      );
    }
    const handled = handledRelease(service);
    const ownReleases = service.args?.some((word) => word.startsWith(installFolder));
    if (handled && ownReleases && !existsSync(join(release.root, 'releases', handled))) {
      refuse(
        service,
        `its name says release ${handled}, but the release is ${release.name}`,
        `end the name with _${release.name}`,
      );
    }
  }
}

/** Lets a service name a program of the release, such as `start_erl.exe`, without knowing the ERTS version. */
export function locateMachine(service: WindowsService, { root, binFolder }: Release): WindowsService {
  const { machine } = service;
  if (machine === undefined || /[\\/]/.test(machine)) return service;
  const program = `${binFolder}/${machine.replace(/(\.exe)?$/i, '.exe')}`;
  if (!existsSync(join(root, program))) {
    throw new InputError(`service ${service.name}: the release has no ${program}`, {
      hint: 'give the whole path as machine',
    });
  }
  return { ...service, machine: `${installFolder}\\${program.replaceAll('/', '\\')}` };
}

export function addServiceLines(services: WindowsService[]): string[] {
  const erlsrv = (words: string[]): string[] => [`StrCpy $0 ${commandLine(words)}`, 'Call Erlsrv'];
  return services.flatMap((service, index) => {
    const [add = [], ...set] = erlsrvCommands(service);
    const start = service.start === false ? [] : erlsrv(['start', service.name]);
    return [
      `StrCpy $ServiceName "${escapeText(service.name)}"`,
      `StrCpy $0 ${commandLine(add)}`,
      `StrCpy $3 ${commandLine(['set', service.name, ...resetOptions])}`,
      'Call AddOrResetService',
      `WriteINIStr $NewState Services ${index} yes`,
      `WriteINIStr $NewState ServiceNames ${index} '"$ServiceName"'`,
      ...set.flatMap(erlsrv),
      ...start,
    ];
  });
}

export function removeServiceLines(services: WindowsService[]): string[] {
  return services.flatMap(({ name }, index) => [
    `StrCpy $0 ${commandLine([name])}`,
    `StrCpy $2 ${index}`,
    'Call un.RemoveService',
  ]);
}

/** A service with its own port for epmd has started its own epmd. */
export function stopEpmdLines(services: WindowsService[]): string[] {
  const ports = new Set(services.map(({ env }) => env?.ERL_EPMD_PORT ?? '').filter((port) => /^\d+$/.test(port)));
  return [...ports].map((port) => `!insertmacro StopEpmd \${STOPPING} "-port ${port}"`);
}

/** The services' working folders under the install folder, with their parents: a service cannot start without its own. */
export function workFolders(services: WindowsService[]): string[] {
  return services.flatMap(({ workDir = '' }) => {
    const [first, ...names] = workDir.split(/[\\/]+/).filter((name) => name !== '');
    return first === installFolder ? names.map((_name, index) => names.slice(0, index + 1).join('/')) : [];
  });
}
