import { win32 } from 'node:path';
import type { Problem } from '../../../readers/text/schema.js';
import type { WindowsService } from './erlsrv.js';
import type { WindowsProject } from './settings.js';

export interface ServiceProblem {
  /** The service's place in its list. */
  index: number;
  field: keyof WindowsService;
  message: string;
  hint: string;
}

interface Rule extends Omit<ServiceProblem, 'index'> {
  broken: (service: WindowsService, earlier: WindowsService[]) => unknown;
}

const machineName = ({ machine = '' }: WindowsService): string =>
  win32.basename(machine.toLowerCase()).replace(/\.exe$/, '');

const handlesReleases = (service: WindowsService): boolean => machineName(service) === 'start_erl';

/** The release in the service's name, if it runs under release handling and is named Node_Release. */
export function handledRelease(service: WindowsService): string | undefined {
  const node = (service.sname ?? service.longName)?.split('@')[0];
  const named = handlesReleases(service) && node !== undefined && service.name.startsWith(`${node}_`);
  return (named && service.name.slice(node.length + 1)) || undefined;
}

const nodeName: RegExp = /^\w[\w-]*(@[\w.-]+)?$/;

const forbiddenArguments: [flag: string, reason: string, hint: string][] = [
  ['-sname', 'erlsrv adds it', 'use the field sname'],
  ['-name', 'erlsrv adds it', 'use the field longName'],
  ['-noinput', 'the stop action is typed into the shell', 'remove it'],
  ['-noshell', 'the stop action is typed into the shell', 'remove it'],
  ['-detached', 'erlsrv would take the node for dead', 'remove it'],
];

const texts = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : typeof value === 'object' ? Object.entries(value ?? {}).flat() : [];

const rules: Rule[] = [
  ...(['name', 'stopAction', 'machine', 'env', 'workDir', 'args', 'internalServiceName', 'comment'] as const).map(
    (field): Rule => ({
      field,
      broken: (service) => texts(service[field]).some((text) => /\p{Cc}/u.test(text)),
      message: 'holds a control character',
      hint: 'write it on one line, and each backslash in JSON as \\\\',
    }),
  ),
  ...(['name', 'internalServiceName'] as const).flatMap((field): Rule[] => [
    {
      field,
      broken: (service) => /[\\/]/.test(service[field] ?? ''),
      message: 'holds a slash, which Windows does not allow in the name of a service',
      hint: 'remove it',
    },
    {
      field,
      broken: (service, earlier) =>
        service[field] && earlier.some((other) => other[field]?.toLowerCase() === service[field]?.toLowerCase()),
      message: 'is that of another service',
      hint: 'give each service its own',
    },
  ]),
  ...forbiddenArguments.map(
    ([flag, reason, hint]): Rule => ({
      field: 'args',
      broken: ({ args = [] }) =>
        args.slice(0, args.includes('-extra') ? args.indexOf('-extra') : undefined).includes(flag),
      message: `cannot hold ${flag}: ${reason}`,
      hint,
    }),
  ),
  {
    field: 'args',
    broken: ({ args = [] }) => args.some((word) => /^-[a-z_]+ \S/.test(word)),
    message: 'has a flag and its value in one string, which erl would get as one word',
    hint: 'give one string for each word, as in ["-setcookie", "secret"]',
  },
  {
    field: 'machine',
    broken: (service) => machineName(service) === 'werl',
    message: 'is werl, which does not work in a service',
    hint: 'remove the field, to run erl.exe',
  },
  {
    field: 'longName',
    broken: ({ sname, longName }) => sname && longName,
    message: 'is given together with sname',
    hint: 'keep one of them',
  },
  ...(['sname', 'longName'] as const).map(
    (field): Rule => ({
      field,
      broken: (service) => !nodeName.test(service[field] ?? 'unset'),
      message: 'is not a node name',
      hint: 'use letters, digits, _ and -, and optionally @ and a host',
    }),
  ),
  {
    field: 'name',
    broken: (service) =>
      !(service.sname || service.longName || handlesReleases(service) || nodeName.test(service.name)),
    message: 'would be the node name too, and is not a valid one',
    hint: 'add sname or longName',
  },
  {
    field: 'name',
    broken: (service) => handlesReleases(service) && handledRelease(service) === undefined,
    message: 'must be Node_Release under release handling (start_erl)',
    hint: 'give the node a name, and call the service after it and the release: sname "shop" and name "shop_1.0"',
  },
  {
    field: 'onFail',
    broken: (service) => handlesReleases(service) && (service.onFail ?? 'ignore') !== 'ignore',
    message: 'must be ignore under release handling (start_erl)',
    hint: 'remove the field, and let heart restart the service',
  },
  {
    field: 'debugType',
    broken: ({ debugType, stopAction, onFail = 'ignore' }) =>
      debugType === 'console' && (stopAction || onFail !== 'ignore'),
    message: 'is console, with which stopAction and onFail do not work',
    hint: 'use new or reuse, or remove those fields',
  },
  {
    field: 'stopAction',
    broken: ({ stopAction = '.' }) => /^[-/]/.test(stopAction) || !/\.\s*$/.test(stopAction),
    message: 'is not a whole Erlang shell command',
    hint: 'end it with a full stop, as in "init:stop()."',
  },
  {
    field: 'workDir',
    broken: ({ workDir = '' }) => /^[\\/]{2}/.test(workDir),
    message: 'is on the network, which is not mounted when a service starts',
    hint: 'use a folder on a local drive',
  },
  {
    field: 'workDir',
    broken: ({ workDir = '' }) => /[<>"|?*]|[\\/]\.\.([\\/]|$)/.test(workDir),
    message: 'holds .. or a character that Windows does not allow in a path',
    hint: "give the folder's plain path",
  },
  {
    field: 'env',
    broken: ({ env = {} }) => Object.keys(env).some((name) => !/^[^-/=][^=]*$/.test(name)),
    message: 'has a name that is empty, holds = or starts with - or /',
    hint: 'rename the variable',
  },
];

/** What erlsrv's manual, or erlsrv itself, does not allow. The services already fit the schema. */
export function serviceProblems(services: WindowsService[]): ServiceProblem[] {
  return services.flatMap((service, index) =>
    rules
      .filter(({ broken }) => broken(service, services.slice(0, index)))
      .map(({ field, message, hint }) => ({ index, field, message, hint })),
  );
}

/** The same, for a project file. */
export function projectProblems({ windows }: WindowsProject): Problem[] {
  return serviceProblems(windows?.services ?? []).map(({ index, field, message, hint }) => ({
    path: ['windows', 'services', index, field],
    message: `: ${message}`,
    hint,
  }));
}
