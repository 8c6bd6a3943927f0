import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'jsonc-parser';
import { mentions, root, Sandbox } from '../../support/sandbox.js';

const SETTINGS = '.vscode/settings.json';

test("VS Code's settings keep their comments and tags, and are made only if the folder is there", () => {
  const box = new Sandbox({
    [SETTINGS]:
      '\uFEFF{\r\n\t// Ours.\r\n\t"yaml.customTags": ["!GetAtt", "!Ref scalar",],\r\n}\r\n',
  });
  box.run('init');
  const text = box.read(SETTINGS);
  const tags = parse(text.slice(1))['yaml.customTags'];
  mentions(text, /^\uFEFF\{\r\n\t\/\/ Ours/);
  assert.doesNotMatch(text, /[^\r]\n/);
  assert.deepEqual(
    ['!GetAtt', '!Ref', '!Runtime mapping'].map((tag) => tags.includes(tag)),
    [true, false, true],
  );

  const broken = new Sandbox({ [SETTINGS]: '{ "a": ' });
  mentions(broken.run('init').text, `${SETTINGS} could not be read`);
  assert.equal(broken.read(SETTINGS), '{ "a": ');

  const without = new Sandbox();
  without.run('init');
  assert.ok(!without.has('.vscode'));
});

test('in a workspace, the schemas are named where the package is installed', () => {
  const box = new Sandbox({ 'apps/web/package.json': {} });
  box.run('init', 0, { cwd: 'apps/web' });
  mentions(
    box.read('apps/web/prebake.yaml'),
    '$schema=../../node_modules/prebake/dist/schemas/project.json',
  );
});

test('every setting that a reader knows is described in the shipped schemas', () => {
  const undescribed = [];
  for (const name of ['project', 'recipe', 'schema']) {
    JSON.parse(fs.readFileSync(join(root, `dist/schemas/${name}.json`), 'utf8'), (key, value) => {
      const settings =
        key === 'properties' && !value.description?.length ? Object.entries(value) : [];
      undescribed.push(
        ...settings.filter(([, shape]) => Object.keys(shape).length === 0).map(([own]) => own),
      );
      return value;
    });
  }
  assert.deepEqual(undescribed, []);
});
