// The tables of docs/reference/values.md and docs/reference/formats.md, tried as they are written
// there.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { bakeSync } from 'prebake';
import { writeExamples } from '../support/examples.js';
import { root, Sandbox } from '../support/sandbox.js';

const page = fs.readFileSync(join(root, 'docs/reference/values.md'), 'utf8');
const box = new Sandbox();
const variables = { X: 'from-variable' };

const FILES = {
  'a.yml': (form) => (form.startsWith('!') ? `v: ${form}` : `v: "${form}"`),
  'a.json': (form) => `{ "v": "${form}" }`,
  'a.toml': (form) => `v = "${form}"`,
  'a.ini': (form) => `v = ${form}`,
  'a.env': (form) => `v=${form}`,
  'a.properties': (form) => `v=${form}`,
};

const FILES_OF = {
  '`braces` files': ['a.yml', 'a.json', 'a.toml', 'a.ini'],
  '`dollar` files': ['a.env', 'a.properties'],
  'YAML files': ['a.yml'],
};

const bakeWith = (ingredient, options) =>
  bakeSync(
    [{ ingredients: [{ values: { a: { b: 1 } } }, ingredient] }],
    { x: 'from-parameter' },
    { home: box.dir, variables, ...options },
  );

/** What a form of the table stands for, given the key, parameter and variable above. */
function meaningOf(form) {
  if (form.includes('a.b')) {
    return form.startsWith('$(') ? 2 : 1;
  }
  return form.includes('param:') ? 'from-parameter' : variables.X;
}

/**
 * What a form gives where it does not work. A tag is text there, but a `dollar` file reads
 * `${X:-80}` as a key.
 */
function leftOver(form, name) {
  return FILES_OF['`dollar` files'].includes(name) ? form.replace('${X:-80}', '80') : form;
}

test('each way to refer to something works where the table says, and in no other file', () => {
  const section = page.split('\n### ').find((text) => text.startsWith('Ways to refer'));
  const rows = section.match(/^\| `.*/gm).map((row) => row.split('|').map((cell) => cell.trim()));
  assert.equal(rows.length, 7);
  for (const [, written, , where] of rows) {
    const [kind, also] = where.split(', and ');
    for (const [, form] of written.matchAll(/`([^`]+)`/g)) {
      for (const [name, content] of Object.entries(FILES)) {
        box.write({ [name]: content(form) });
        const expected = FILES_OF[kind].includes(name) ? meaningOf(form) : leftOver(form, name);
        assert.equal(bakeWith(name).v, expected, `${form} in ${name}`);
      }
      if (also === 'recipes') {
        box.write({ [`${meaningOf(form)}.yml`]: 'v: found' });
        assert.equal(bakeWith(`${form}.yml`).v, 'found', `${form} in a recipe`);
      }
    }
  }
});

test('a power binds as the values page says', () => {
  const [, expression, result] = /`(-2 \*\* 2)` is (-?\d+)/.exec(page);
  const { v } = bakeWith({ values: { v: `$(${expression})` } }, { references: 'dollar' });
  assert.equal(v, Number(result));
});

test("the formats page's INI example gives what it shows", () => {
  const { box: own } = writeExamples('docs/reference/formats.md');
  const config = bakeSync([{ ingredients: 'app.ini' }], {}, { home: own.dir });
  assert.deepEqual(config, JSON.parse(own.read('app.json')));
});
