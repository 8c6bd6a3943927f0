import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../support/sandbox.js';

const DEEP = `let deep = 1; for (let i = 0; i < 300; i++) deep = { a: deep };`;
const validate = `(value) => ({ value: { ...value, deep } })`;

const MAKERS = {
  'a module': { code: 'export default deep;', ingredients: [{ module: './deep.js' }] },
  "a module's function": {
    code: 'export default () => deep;',
    ingredients: [{ module: './deep.js' }],
  },
  "node-config's module": {
    code: 'export default deep;',
    ingredients: [{ nodeConfig: './deep.js' }],
  },
  "a plugin's loader": {
    code: `export default { name: 'deep', loaders: { '.txt': () => deep } };`,
    ingredients: ['a.txt'],
    settings: { plugins: ['./deep.js'] },
  },
  "a validator's output": {
    code: `export const schema = { '~standard': { version: 1, vendor: 'own', validate: ${validate} } };`,
    ingredients: [{ values: { b: 1 } }],
    target: { schema: './deep.js#schema' },
  },
};

for (const [maker, { code, settings, ...rest }] of Object.entries(MAKERS)) {
  test(`limits.depth holds for ${maker}`, () => {
    const files = { 'deep.js': `${DEEP}\n${code}`, 'a.txt': 'x' };
    const limitedTo = (depth) =>
      project({ ...rest, files, settings: { ...settings, limits: { depth } } });
    assert.match(limitedTo(500).run('bake').stdout, /"a": 1/);
    mentions(limitedTo(250).run('bake', 2).stderr, 'the limit of 250 levels');
  });
}
