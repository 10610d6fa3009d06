/** Stands for the install folder in a service's `machine`, `workDir`, `args` and `env` values. */
export const installFolder: string = '{installDir}';

const choices = {
  onFail: ['ignore', 'restart', 'restart_always', 'reboot'],
  priority: ['default', 'low', 'high', 'realtime'],
  debugType: ['none', 'new', 'reuse', 'console'],
} as const;

/** An Erlang node that erlsrv runs as a Windows service. The fields are erlsrv's parameters. */
export interface WindowsService {
  name: string;
  stopAction?: string;
  onFail?: (typeof choices.onFail)[number];
  machine?: string;
  env?: Record<string, string>;
  workDir?: string;
  priority?: (typeof choices.priority)[number];
  sname?: string;
  /** erlsrv's `-name`. */
  longName?: string;
  debugType?: (typeof choices.debugType)[number];
  /** One word each, with no quoting. */
  args?: string[];
  internalServiceName?: string;
  comment?: string;
  /** `false` leaves it stopped until Windows next starts. */
  start?: boolean;
}

const text = (description: string): object => ({ type: 'string', minLength: 1, description });

export const serviceSchema: object = {
  type: 'object',
  additionalProperties: false,
  required: ['name'],
  properties: {
    name: { ...text('The name that erlsrv and the Services window show'), maxLength: 200 },
    stopAction: text('An Erlang shell command that stops the node, such as init:stop().'),
    onFail: { enum: choices.onFail, description: 'What to do when the node stops by itself' },
    machine: text('The program to run; erl.exe by default'),
    env: { type: 'object', additionalProperties: { type: 'string' }, description: 'Added to the environment' },
    workDir: text('The working folder, on a local drive'),
    priority: { enum: choices.priority, description: 'The priority of the process' },
    sname: text("The short node name; the service's name by default"),
    longName: text('The long node name'),
    debugType: { enum: choices.debugType, description: "Where the shell's output goes" },
    args: { type: 'array', items: { type: 'string' }, description: 'Arguments for the machine, one word each' },
    internalServiceName: { ...text('The name that Windows uses internally'), maxLength: 256 },
    comment: text("The service's description"),
    start: { type: 'boolean', description: 'Whether the installer starts it; true by default' },
  },
};

/** One word of a Windows command line, which the C runtime reads back as exactly `word`. */
export function windowsQuote(word: string): string {
  // The install folder may hold spaces, but never a quote or a final backslash.
  if (/^[^\s"]+$/.test(word) && !word.includes(installFolder)) return word;
  return `"${word.replace(/(\\*)("|$)/g, (_all, slashes: string, quote: string) => `${slashes}${slashes}${quote && '\\"'}`)}"`;
}

/** The options of `erlsrv set` that give a service the defaults again, but for its environment. `-machine` must be last. */
export const resetOptions: string[] = [
  ...['-stopaction', '-onfail', '-priority', '-debugtype', '-sname'],
  ...['-workdir', '', '-args', '', '-comment', '', '-machine'],
];

/** The options of `erlsrv add`, and of each `erlsrv set` after it: one line would outgrow the installer's strings. */
export function erlsrvOptions(service: WindowsService): { add: string[]; set: string[][] } {
  const { internalServiceName, env = {}, args = [] } = service;
  // erlsrv has no words for its defaults.
  const choice = (field: keyof typeof choices): string | undefined =>
    service[field] === choices[field][0] ? undefined : service[field];
  const options: [string, string | undefined][] = [
    ['-stopaction', service.stopAction],
    ['-onfail', choice('onFail')],
    ['-machine', service.machine],
    ...Object.entries(env).map(([name, value]): [string, string] => ['-env', `${name}=${value}`]),
    ['-workdir', service.workDir],
    ['-priority', choice('priority')],
    ['-sname', service.sname],
    ['-name', service.longName],
    ['-debugtype', choice('debugType')],
    ['-args', args.map(windowsQuote).join(' ')],
    ['-comment', service.comment],
  ];
  return {
    add: internalServiceName === undefined ? [] : ['-internalservicename', internalServiceName],
    set: options.flatMap(([option, value]) => (value ? [[option, value]] : [])),
  };
}
