import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { mentions, Sandbox } from '../../support/sandbox.js';
import { init } from './support.js';

test('an empty folder gets a starter that generates at once, and a second run changes nothing', () => {
  const { box, text } = init({}, (box) => fs.rmSync(box.path('package.json')));
  mentions(
    text,
    'created package.json',
    'npm run gen',
    "require('./generated/config/current.cjs')",
  );
  assert.equal(box.run('gen').stderr, '');
  const code = "require('./generated/config/current.cjs').server.url";
  const { stdout } = box.node(['-p', code], { env: { APP_ENV: 'prod' } });
  assert.equal(stdout, 'http://app.example.com:8080\n');
  const again = JSON.parse(box.run('init --json').stdout);
  assert.deepEqual([again.ok, again.created, again.scripts], [true, [], []]);
});

const [GEN, BUILD] = ['"gen": "prebake gen"', '"build": "prebake gen"'];
const packages = {
  'tabs, CRLF and a byte-order mark': [
    '\uFEFF{\r\n\t"files": ["a", "b"]\r\n}',
    `\uFEFF{\r\n\t"files": ["a", "b"],\r\n\t"scripts": {\r\n\t\t${GEN},\r\n\t\t${BUILD}\r\n\t}\r\n}`,
  ],
  'empty scripts': [
    '{\n    "scripts": {},\n    "n": 1.0\n}\n',
    `{\n    "scripts": {\n        ${GEN},\n        ${BUILD}\n    },\n    "n": 1.0\n}\n`,
  ],
  'one line, and a script of its own': [
    '{"scripts":{"build":"x \\"y\\""}}',
    '{"scripts":{"build":"prebake gen && x \\"y\\"","gen":"prebake gen"}}',
  ],
};
for (const [name, [before, after]] of Object.entries(packages)) {
  test(`package.json keeps its form: ${name}`, () => {
    const { box } = init({ 'package.json': before });
    assert.equal(box.read('package.json'), after);
  });
}

test('a broken package.json stops it before anything is written', () => {
  const box = new Sandbox({ 'package.json': '{ "name": ' });
  mentions(box.run('init', 2).stderr, 'error[syntax]', 'package.json');
  assert.ok(!box.has('prebake.yaml') && !box.has('recipes'));
});

test('a recipe that is there is used as it is', () => {
  const { box } = init({
    'recipes/recipe.yml': '- ingredients: a.yml\n',
    'recipes/a.yml': 'a: 1\n',
  });
  assert.deepEqual(box.bake(), { a: 1 });
});

test('files that it cannot place are named, and those in the way of the starter are kept', () => {
  const files = {
    'settings.yml': 'a: 1',
    'a/appsettings.json': {},
    'b/appsettings.json': {},
    'recipes/dev.yml': 'own: 1',
  };
  mentions(
    init(files).text,
    '`settings.yml` is not known',
    'files in a/, run',
    'recipes/dev.yml is already here',
  );
});

test('a file that gen would refuse is reported', () => {
  const { text } = init({ 'config/default.json': '{ "a": 1 "b": 2 }' }, undefined, 1);
  mentions(text, 'error[syntax]', 'config/default.json:1:', 'Mend the errors');
});
