import { line, section, variables, variableValue } from './fields.js';

const buildSchema: object = section("What comes before the project's release", {
  commands: {
    description: "Shell commands that run in the project's folder before its release is made",
    type: 'array',
    maxItems: 50,
    items: line('A shell command'),
  },
  env: variables("Environment variables for the project's build alone"),
});

export const verifySchema: object = section('How verification starts the application', {
  env: variables("Variables that it gets besides service.env; null takes the caller's value", {
    ...variableValue,
    type: ['string', 'null'],
  }),
  network: { description: "host lets it use this machine's network; none by default", enum: ['none', 'host'] },
});

const capabilityNames: string[] =
  `CHOWN DAC_OVERRIDE DAC_READ_SEARCH FOWNER FSETID KILL SETGID SETUID SETPCAP LINUX_IMMUTABLE
  NET_BIND_SERVICE NET_BROADCAST NET_ADMIN NET_RAW IPC_LOCK IPC_OWNER SYS_MODULE SYS_RAWIO SYS_CHROOT SYS_PTRACE SYS_PACCT
  SYS_ADMIN SYS_BOOT SYS_NICE SYS_RESOURCE SYS_TIME SYS_TTY_CONFIG MKNOD LEASE AUDIT_WRITE AUDIT_CONTROL SETFCAP MAC_OVERRIDE
  MAC_ADMIN SYSLOG WAKE_ALARM BLOCK_SUSPEND AUDIT_READ PERFMON BPF CHECKPOINT_RESTORE`.split(/\s+/);

const accountName: object = {
  type: 'string',
  pattern: '^[a-z_][a-z0-9_-]{0,31}$',
  $comment: 'up to 32 lower-case letters, digits, _ and -, with no digit or - first',
};

const list = (description: string, items: object): object => ({
  description,
  type: 'array',
  maxItems: 50,
  uniqueItems: true,
  items,
});

const serviceSchema: object = section(
  'Install the application as a service: systemd in deb and rpm, procd on OpenWrt, OpenRC on Alpine, SysV init on Yocto, erlsrv in nsis',
  {
    description: line("What the service manager shows; the package's summary by default"),
    user: {
      description: "The Linux account, which is made if it is missing; the application's name by default",
      ...accountName,
    },
    dataDir: {
      description: 'Its home and working folder on Linux; /var/lib/NAME by default',
      type: 'string',
      maxLength: 200,
      pattern: '^(/[A-Za-z0-9_][A-Za-z0-9._-]*){2,}$',
      $comment: 'an absolute path, two or more folders deep, of letters, digits and . _ -',
    },
    env: variables('Environment variables'),
    restart: { description: 'When the service manager starts it again', enum: ['always', 'on-failure', 'no'] },
    start: { description: 'false installs it without starting it', type: 'boolean' },
    preStart: line('A shell command that runs before each start'),
    groups: list('Its further groups', accountName),
    capabilities: list('Such as CAP_NET_BIND_SERVICE', { enum: capabilityNames.map((name) => `CAP_${name}`) }),
    writablePaths: list('Further folders that it writes', {
      type: 'string',
      maxLength: 200,
      pattern: '^(/[A-Za-z0-9_][A-Za-z0-9._-]*)+$',
      $comment: 'an absolute path of letters, digits and . _ -',
    }),
    limits: {
      description: 'nofile, nproc, rtprio, and in bytes core, memlock, stack and as; each a number or "unlimited"',
      type: 'object',
      propertyNames: { enum: ['nofile', 'nproc', 'rtprio', 'core', 'memlock', 'stack', 'as'] },
      additionalProperties: {
        ...{ type: ['integer', 'string'], minimum: 0, maximum: Number.MAX_SAFE_INTEGER },
        ...{ pattern: '^unlimited$', $comment: 'a number without quotes, or "unlimited"' },
      },
    },
    crashDumpBytes: {
      description: 'The most that a crash dump takes; 100 MB by default',
      type: 'integer',
      minimum: 0,
      maximum: Number.MAX_SAFE_INTEGER,
    },
  },
);

/** The settings that the command line can give too. */
export const projectProperties: Record<string, object> = {
  profile: {
    description: "rebar3's profiles, or mix's environment; prod by default, or for mix $MIX_ENV if that is set",
    type: 'string',
    pattern: '^\\w{1,64}(,\\w{1,64}){0,9}$',
    $comment: 'a name of letters, digits and _, or several joined by commas',
  },
  releaseName: {
    description: "Which of the project's releases to package",
    type: 'string',
    pattern: '^[A-Za-z][\\w-]{0,63}$',
    $comment: 'a letter, then letters, digits, _ and -',
  },
};

export const appSchema: object = section('Package your own application, in place of all of OTP', {
  path: line("A project, an OTP application's folder, a release or an escript; this file's folder by default"),
  tool: {
    description: 'What builds the project; by default, what its files suggest',
    enum: ['rebar3', 'mix', 'erlang.mk', 'gleam', 'none'],
  },
  ...projectProperties,
  libraries: {
    description: "Debian's packages of C libraries that NIFs link, each after those that it needs",
    type: 'array',
    minItems: 1,
    maxItems: 50,
    items: {
      type: 'string',
      pattern: '^[a-z0-9][a-z0-9+.-]{1,100}$',
      $comment: "a package's name, such as libexpat1-dev",
    },
  },
  main: {
    description: 'The module whose main function is the command, or "" for none',
    type: 'string',
    pattern: '^([A-Za-z][A-Za-z0-9_./]*)?$',
    $comment: "a module's name",
  },
  sysConfig: line("In place of the application's own sys.config"),
  vmArgs: line("In place of the application's own vm.args"),
  smoke: line('A shell command that ship runs against the booted application'),
  shrink: { description: 'Drop the modules that nothing names, and load the rest on demand', type: 'boolean' },
  keep: {
    description: 'Modules and applications that shrink keeps',
    type: 'array',
    items: line("A module's or an application's name"),
  },
  build: buildSchema,
  verify: verifySchema,
  service: serviceSchema,
});
