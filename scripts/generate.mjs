// Writes the files that are made from the tables of commands, targets, settings and variables.
// With --check, only says which are stale.
// Usage: zx scripts/generate.mjs [--check]
import { Command } from 'commander';
import { argv, fs, path } from 'zx';
import { define as defineShip } from '../dist/cli/package/ship.js';
import { commandsByTask } from '../dist/cli/table.js';
import { projectSchema } from '../dist/commands/project/schema.js';
import { targets } from '../dist/target/table.js';
import { variables } from '../dist/toolchain/conf/variables.js';
import { probes } from '../dist/toolchain/probes/table.js';

process.chdir(path.join(import.meta.dirname, '..'));

const sections = {
  system: ['Machines and flags', 'These have a meaning only in a conf file.'],
  tools: [
    'Tools',
    'Tools named `HOST-gcc`, `HOST-ar` and so on are found by themselves. These serve native builds too.',
  ],
  sysroot: ['Sysroot', "Where the target's libraries and headers are on the build machine."],
  answers: [
    'Answers about the target',
    'What configure would find out by running a program, and cannot in a cross build.',
  ],
  ose: ['OSE 5', 'Only for the OSE port of OTP 17 and 18.'],
};
const kinds = { 'yes-no': 'yes or no', folder: 'absolute folder', file: 'absolute file' };

const inSection = (wanted) => variables.filter(({ section }) => section === wanted);
const describe = ({ description, set, oldName, ignoredFrom }) =>
  [
    description,
    set && `Set all of \`${set}\` or none.`,
    oldName && `OTP's manual calls it \`${oldName}\`.`,
    ignoredFrom && `OTP ${ignoredFrom} and later ignore it.`,
  ]
    .filter(Boolean)
    .join(' ');

const table = (head, rows) => [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
const comment = (text) => text.replace(/(.{1,116})(?: |$)/g, '# $1\n');

function template() {
  const entry = (variable) => {
    const { name, kind, fallback } = variable;
    const facts = `(${kinds[kind] ?? kind}${fallback ? `; default: ${fallback}` : ''})`;
    return `${comment(`${describe(variable)} ${facts}`)}#${name}=\n`;
  };
  return [
    comment('Copy this file, fill in the lines that you need, and run `otp-cross check --xcomp-conf=FILE`.') +
      comment('sh runs it: put no space around =, and quote a value that has spaces.') +
      comment('scripts/generate.mjs made it from src/toolchain/conf/variables.ts.'),
    ...Object.entries(sections).flatMap(([section, [title, summary]]) => [
      `## ${title}\n${comment(summary)}`,
      ...inSection(section).map(entry),
    ]),
  ].join('\n');
}

const code = (text) => `\`${text}\``;
const list = (items) => items.map((item) => `- ${item}`).join('\n');

function commandSection() {
  return [
    '## Commands',
    '`otp-cross COMMAND --help` lists the flags of each, with their defaults.',
    ...Object.entries(commandsByTask).flatMap(([task, rows]) => [
      `### ${task}`,
      list(rows.map(({ name, summary }) => `${code(name)}: ${summary}`)),
    ]),
  ];
}

function targetSection() {
  const row = ({ name, triplet, aliases, oldestCpu = '' }) => [
    [name, ...aliases].map(code).join(', '),
    code(triplet),
    oldestCpu,
  ];
  return ['## Targets', table(['names', 'triplet', 'oldest CPU'], targets.map(row))];
}

/** The flags whose names do not follow from their settings'. */
const flagNames = {
  targets: '--target',
  formats: '--format',
  strip: '--no-strip',
  flavour: '--sasl',
  app: '--app',
  'app.profile': '--profile',
  'app.releaseName': '--release-name',
  'app.smoke': '--smoke',
  'app.verify.env': '--verify-env',
  'app.verify.network': '--verify-network',
};

function settingSection() {
  const ship = new Command('ship');
  defineShip(ship);
  const flagOf = (name) => {
    const wanted = flagNames[name] ?? `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return ship.options.find(({ long }) => long === wanted)?.long;
  };
  const items = ({ properties = {} }, prefix) =>
    Object.entries(properties).flatMap(([key, schema]) => {
      const name = prefix + key;
      const type = schema.enum?.map(code).join(', ') ?? (schema.type === 'string' ? undefined : schema.type);
      const facts = [flagOf(name) && code(flagOf(name)), type].filter(Boolean).join('; ');
      // An entry of targets repeats the settings around it.
      const members = name === 'targets' ? [] : items(schema.items ?? schema, `${name}${schema.items ? '[]' : ''}.`);
      return [`${code(name)}${facts && ` (${facts})`}: ${schema.description.replace(/\.?$/, '.')}`, ...members];
    });
  return [
    '## Settings',
    'These go in [the project file](shipping.md#the-project-file). Each has its flag, and its type unless that is a string.',
    list(items(projectSchema, '')),
  ];
}

function variableSection() {
  const probed = probes.flatMap(({ variable }) => variable ?? []);
  // What several variables share is said once, above them.
  const item = ({ name, kind, fallback, description, oldName }) => {
    const facts = [kind !== 'yes-no' && (kinds[kind] ?? kind), fallback && `default: ${fallback}`].filter(Boolean);
    return `${code(name)} (${facts.join('; ')}): ${describe({ description, oldName })}`;
  };
  const distinct = (rows, key) => [...new Set(rows.flatMap((row) => row[key] ?? []))];
  const names = (rows) => rows.map(({ name }) => code(name)).join(', ');
  const shared = (rows) => [
    ...(rows.every(({ kind }) => kind === 'yes-no') ? ['Each is `yes` or `no`.'] : []),
    ...distinct(rows, 'set').map((set) => `Set all of ${setNames(set, rows)} or none.`),
    ...distinct(rows, 'ignoredFrom').map(
      (release) => `OTP ${release} and later ignore ${names(rows.filter((row) => row.ignoredFrom === release))}.`,
    ),
  ];
  const setNames = (set, rows) => {
    const outside = rows.filter((row) => row.set !== set && row.name.startsWith(set.slice(0, -1)));
    return outside.length > 0 ? `${code(set)} (but for ${names(outside)})` : code(set);
  };
  return [
    '## Conf variables',
    'Set these in a [conf](porting.md#write-a-conf), as `VAR=VALUE` words, or in the environment. The default is what OTP takes\nfor a variable that neither you nor a probe has set.',
    `[Probes](porting.md#probes) fill in ${probed.map(code).join(', ')}.`,
    ...Object.entries(sections).flatMap(([section, [title, summary]]) => [
      `### ${title}`,
      [summary, ...shared(inSection(section))].join('\n'),
      list(inSection(section).map(item)),
    ]),
  ];
}

function reference() {
  return `${[
    '# Reference',
    '<!-- scripts/generate.mjs writes this page. -->',
    ...[commandSection, targetSection, settingSection, variableSection].flatMap((section) => section()),
  ].join('\n\n')}\n`;
}

const outputs = { 'xcomp/erl-xcomp.conf.template': template, 'docs/reference.md': reference };
for (const [file, make] of Object.entries(outputs)) {
  const before = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  const after = make();
  if (after === before) continue;
  if (argv.check) process.exitCode = 1;
  else fs.outputFileSync(file, after);
  console.error(
    argv.check ? `${file} is stale; run: ./build --version && npx zx scripts/generate.mjs` : `Wrote ${file}`,
  );
}
