import { type Command, Help, type Option } from 'commander';

export const firstExamples: string[] = [
  'ship --app . --target aarch64 --format deb --install-tools',
  'ship --target ppc,win64 --install-tools',
  'check --xcomp-conf=board.conf',
  'all -a --xcomp-conf=board.conf out/board',
];

/** In the order of the help. A flag that is not here is listed first, as its command's own. */
const flagsByTask: Record<string, string> = {
  'Choose the target:': 'target xcomp-conf glibc static',
  'Ship your own application:': 'app profile release-name elixir rebar3 gleam',
  'Write the packages:': 'format out compression debug-symbols sign-key apk-key push',
  'Describe the package:': 'name version revision prefix maintainer summary description license homepage architecture',
  'Choose the contents:': 'all small tiny apps slim shrink no-strip minimal sasl',
  'Build OTP:': 'otp runtimes runtimes-key no-check no-probe bootstrap distcc no-cache',
  "Run the target's programs:": 'verify no-verify smoke timeout verify-env verify-network run-with sysroot',
  'Control this run:': 'project install-tools offline jobs dry-run verbose json help',
};

/** Fewer flags than this read better as one list. */
const manyFlags: number = 12;

export function groupFlags(command: Command): void {
  if (command.options.length < manyFlags) return;
  const tasks = Object.keys(flagsByTask);
  const taskOf = (option: Option): string =>
    tasks.find((task) => flagsByTask[task]?.split(' ').includes(option.name())) ?? 'Options:';
  const flags = new Help().visibleOptions(command);
  for (const option of flags) option.helpGroup(taskOf(option));
  command.configureHelp({
    groupItems: (...args) =>
      new Map([...new Help().groupItems(...args)].sort(([a], [b]) => tasks.indexOf(a) - tasks.indexOf(b))),
  });
}

export function addExamples(command: Command, examples: string[] = []): void {
  if (examples.length === 0) return;
  command.addHelpText('after', ['\nExamples:', ...examples.map((line) => `  otp-cross ${line}`)].join('\n'));
}
