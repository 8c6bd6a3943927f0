import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { root } from '../support/sandbox.js';

const manual = fs
  .readdirSync(join(root, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'));
const pages = [
  'README.md',
  'ARCHITECTURE.md',
  'CONTRIBUTING.md',
  ...manual.map((name) => `docs/${name}`),
];
const prose = (page) =>
  fs.readFileSync(join(root, page), 'utf8').replace(/^ *```[^]*?^ *```/gm, '');
const anchorsOf = (page) =>
  (prose(page).match(/(?<=^#+ ).*/gm) ?? []).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link in the docs leads somewhere', () => {
  const broken = pages.flatMap((page) =>
    [
      ...prose(page)
        .replace(/`[^`\n]*`/g, 'code')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return fs.existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  assert.deepEqual(broken, []);
});

test('the README lists every page of the manual', () => {
  assert.deepEqual(
    manual.filter((name) => !prose('README.md').includes(`(docs/${name})`)),
    [],
  );
});

const PLACEHOLDER = /\b(XXX+|TODO|TBD|FIXME|WIP|[Ll]orem ipsum)\b|\?{3}|^(<{7}|={7}|>{7})/;

test('no page holds a placeholder or a conflict marker', () => {
  const found = pages.flatMap((page) =>
    fs
      .readFileSync(join(root, page), 'utf8')
      .split('\n')
      .flatMap((line, index) => (PLACEHOLDER.test(line) ? [`${page}:${index + 1}`] : [])),
  );
  assert.deepEqual(found, []);
});

test('only the upgrade page tells of editions', () => {
  const others = pages.filter((page) => page.startsWith('docs/') && !page.endsWith('upgrading.md'));
  assert.deepEqual(
    others.filter((page) => /\b(edition [12]|no `?edition)/i.test(prose(page))),
    [],
  );
});
