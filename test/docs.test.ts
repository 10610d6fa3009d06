import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { projectRoot } from './support/cli.js';

const pages = [
  ...['README.md', 'CONTRIBUTING.md', 'examples/whoseip/README.md'],
  ...readdirSync(join(projectRoot, 'docs')).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

const prose = (file) => readFileSync(file, 'utf8').replace(/^```[\s\S]*?^```/gm, '');
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

test('every link in the docs leads to a file, and to a heading if it names one', () => {
  const broken = pages.flatMap((page) => {
    const from = join(projectRoot, page);
    const leads = (link) => {
      const [path, anchor] = link.split('#');
      const file = path ? resolve(dirname(from), path) : from;
      if (!existsSync(file)) return false;
      return !anchor || (prose(file).match(/(?<=^#+ ).*/gm) ?? []).map(anchorOf).includes(anchor);
    };
    const links = prose(from).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];
    return links.filter((link) => !leads(link)).map((link) => `${page}: ${link}`);
  });
  assert.equal(broken, []);
});

test.run();
