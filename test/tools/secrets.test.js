import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../support/sandbox.js';
import { commit, hides, layered } from './support.js';

const schema = `{
  db: { type: "object", password: { type: "string", secret: true, default: "PLANTED-default" } },
  users: { type: "array", items: { type: "object", pin: { type: "string", secret: true } } },
  inner: { type: "object", key: { type: "string", secret: true } },
}`;
const base = `db: { password: PLANTED-base }
users: [{ pin: PLANTED-item }]
inner: !ParseFile inner.yml
# It was PLANTED-comment.
tagged: PLANTED-untagged
url: pg://PLANTED-overridden
group: { a: PLANTED-section }
gone: !Mask PLANTED-removed
vault: "{env:VAULT}"
`;
const prod = `db: { password: PLANTED-prod }
users: !Append [{ pin: PLANTED-appended }]
inner: { key: PLANTED-over }
tagged: !Mask PLANTED-tagged
url: "pg://{db.password}"
group: !Mask { a: PLANTED-masked }
gone: !Unset
vault: !Runtime { secret: true, default: "{env:VAULT}" }
`;
const files = {
  'schema.json5': schema,
  'base.yml': base,
  'prod.yml': prod,
  'inner.yml': 'key: PLANTED-included',
};
const box = commit(layered(files, { schema: 'schema.json5', unknownKeys: 'infer' }));
box.write({ 'prod.yml': prod.replaceAll('PLANTED', 'PLANTED2') });
const env = { DB__PASSWORD: 'PLANTED-variable', VAULT: 'PLANTED-vault' };

for (const key of [
  'db',
  'db.password',
  'users',
  'users.1.pin',
  'inner.key',
  'tagged',
  'url',
  'group.a',
  'gone',
  'vault',
]) {
  test(`explain ${key}`, () => {
    const { text } = box.run(`explain ${key} env=prod --json`, 0, { env });
    mentions(text, '<****>');
    hides(text, 'PLANTED');
  });
}

for (const args of ['diff --to env=prod --json', 'diff --since HEAD --markdown']) {
  test(args, () => {
    const { text } = box.run(args, 1, { env });
    mentions(text, 'db.password', '<****>');
    hides(text, 'PLANTED');
  });
}

test('report', () => {
  const { targets } = JSON.parse(box.run('report -o out/page.html --json', 0, { env }).stdout);
  assert.deepEqual(targets, [{ name: 'config', keys: 8, variants: 4 }]);
  mentions(box.read('out/page.html'), 'db.password', '****');
  hides(box.read('out/page.html'), 'PLANTED');
});
