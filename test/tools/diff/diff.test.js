import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { hides, json, layered } from '../support.js';

const box = layered({
  'base.yml':
    'host: a\nurl: "//{host}"\nold: { x: 1 }\nn: 1\nlist: [{ a: 1, b: 2 }]\nport: !Runtime { default: 1 }\n',
  'prod.yml':
    'host: b\nold: !Unset\nn: "1"\nlist: [{ b: 2, a: 1 }]\n__proto__: 9007199254740993\nport: 2\n',
  'us.yml': 'zone: "a|`<b>@{param:env}"\n',
});

test('changed, removed and added keys', () => {
  assert.deepEqual(box.run('diff env=dev --to env=prod', 1).stdout.split('\n'), [
    'env=dev region=eu → env=prod region=eu: differences in 6 keys',
    '  ~ host: "a" → "b"',
    '  ~ url: "//a" → "//b"',
    '  - old.x: 1',
    '  ~ n: 1 → "1"',
    '  ~ port: "${PORT:-1}" → "${PORT:-2}"',
    '  + __proto__: 9007199254740993',
    '',
  ]);
});

test('what the second side does not state follows the first', () => {
  const { to, changes } = json(box, 'diff env=prod region=us --to region=eu', 1);
  assert.deepEqual(to.params, { env: 'prod', region: 'eu' });
  assert.deepEqual(changes, [
    { key: 'zone', change: 'removed', from: 'a|`<b>@prod', place: 'us.yml:1:7' },
  ]);
});

test('no differences is exit 0', () =>
  mentions(box.run('diff --to env=dev').stdout, 'no differences'));

test('in Markdown a value stays in its cell', () => {
  const { stdout } = box.run('diff --to region=us --format markdown', 1);
  mentions(stdout, '| `zone` | _not set_ | <code>"a\\|\\`&lt;b&gt;@dev"</code> |');
});

test('a target that declares no parameters takes any', () => {
  const own = project({
    files: { 'a.yml': 'x: 1\nkey: plain-one', 'b.yml': 'x: 2\nkey: !Mask masked-one' },
    ingredients: ['{f}.yml'],
  });
  const { stdout } = own.run('diff f=a --to f=b', 1);
  mentions(stdout, 'x: 1 → 2', 'key: <****> → <****>');
  hides(stdout, '-one');
});

const mistakes = {
  'diff env=dev': 'nothing to compare with',
  'diff --to env=prdo': 'did you mean `prod`?',
  'diff --to evn=prod': 'there is no parameter `evn`',
  'diff --to env=prod --since HEAD': 'cannot be used with',
};
for (const [args, message] of Object.entries(mistakes)) {
  test(args, () => mentions(box.run(args, 2).stderr, message));
}
