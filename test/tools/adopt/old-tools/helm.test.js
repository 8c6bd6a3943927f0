// Needs `helm` on the PATH.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { init } from '../support.js';
import { samples } from './support.js';

const KNOWN =
  'yes y N oN Off 22:30 1e3 1E+3 0755 089 0o755 0x1F 0X1f 0b11 -0b11 1_000 _1 1_ 1_0.5 .5 5. +5 -0 1.10 2001-01-01 12345678901234567890 9007199254740993 1e400 ~ Null 1.2.3 0x 00 0xFFFFFFFFFFFFFFFFFF';
const numberLike = fc
  .array(fc.constantFrom(...'0011789._eExob+-:'), { minLength: 1, maxLength: 5 })
  .map((characters) => characters.join(''))
  .filter((text) => !/^[-:]+$|:$|^\.\.\./.test(text));

test('scalars and keys have the types that Helm gives them', () => {
  const texts = [...KNOWN.split(' '), ...samples(numberLike, 3000)];
  const { box, text: said } = init({
    'Chart.yaml': 'apiVersion: v2\nname: shop\nversion: 0.1.0\n',
    'values-prod.yaml': 'keys: { on: null }\nmore: [1e3]\n',
    '.helmignore': 'node_modules\n',
    'templates/all.yaml': 'all: {{ toJson .Values }}\n',
    'values.yaml': `keys: { on: 1, n: 2, 0x10: 3, 1.50: 4, "yes": 5 }\nitems:\n${texts.map((text) => `  - ${text}\n`).join('')}`,
  });
  assert.match(said, /2 environments, [\d,]+ values, the same as Helm/);
  const helm = spawnSync('helm', ['template', '.'], { ...box.options(), encoding: 'utf8' });
  assert.equal(helm.status, 0, helm.error?.message ?? helm.stderr);
  const real = JSON.parse(/^all: (.*)$/m.exec(helm.stdout)[1]);
  const own = box.bake();
  assert.deepEqual(own.keys, real.keys);
  const differing = texts
    .map((text, i) => [text, own.items[i], real.items[i]])
    .filter(([, a, b]) => a !== b);
  assert.deepEqual(differing, []);
});
