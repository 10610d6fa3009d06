// Writes the files that are made from the variable table and the log rules. With --check, only says which are stale.
// Usage: zx scripts/generate.mjs [--check]
import { argv, fs, path } from 'zx';
import { applyRule, rules } from '../dist/diagnose/rules.js';
import { variables } from '../dist/toolchain/conf/variables.js';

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

function reference() {
  const row = (variable) => [
    `\`${variable.name}\``,
    kinds[variable.kind] ?? variable.kind,
    variable.fallback ?? '',
    describe(variable),
  ];
  return `${[
    '# Conf variables',
    '<!-- scripts/generate.mjs makes this page from src/toolchain/conf/variables.ts. -->',
    'Set these in a [conf file](conf.md), as `VAR=VALUE` words, or in the environment. The default is what OTP takes\nfor a variable that neither you nor a probe has set.',
    ...Object.entries(sections).flatMap(([section, [title, summary]]) => [
      `## ${title}`,
      summary,
      table(['variable', 'value', 'default', 'meaning'], inSection(section).map(row)),
    ]),
  ].join('\n\n')}\n`;
}

function troubleshooting(page) {
  const quoted = (example) => `\`${example.replaceAll('\n', '`, then `')}\``;
  const row = (rule) => [quoted(rule.example), ...Object.values(applyRule(rule, rule.example))];
  const rows = table(['the log says', 'cause', 'fix'], rules.map(row));
  return page.replace(/(?<=<!-- scripts\/generate\.mjs .* -->\n\n)(\|.*\n)+/, () => `${rows}\n`);
}

const outputs = {
  'xcomp/erl-xcomp.conf.template': template,
  'docs/variables.md': reference,
  'docs/troubleshooting.md': troubleshooting,
};
for (const [file, make] of Object.entries(outputs)) {
  const before = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  const after = make(before);
  if (after === before) continue;
  if (argv.check) process.exitCode = 1;
  else fs.outputFileSync(file, after);
  console.error(
    argv.check ? `${file} is stale; run: ./build --version && npx zx scripts/generate.mjs` : `Wrote ${file}`,
  );
}
