import assert from 'node:assert/strict';
import { test } from 'node:test';
import { command, project } from '../../support/sandbox.js';

const SPY = `process.on('exit', () => console.log(JSON.stringify(Object.keys(require.cache))));`;

/** The packages that a `gen` loads, beside what is bundled into the command. */
function packagesFor(ingredient) {
  const box = project({
    files: { 'c/a.yml': 'k: 1\n', 'spy.cjs': SPY },
    ingredients: [ingredient],
  });
  const { status, stdout, stderr } = box.node(['--require', './spy.cjs', command, 'gen']);
  assert.equal(status, 0, stderr);
  const paths = JSON.parse(stdout.trim().split('\n').at(-1));
  return [
    ...new Set(paths.flatMap((path) => /.*node_modules[/\\]([^/\\]+)/.exec(path)?.[1] ?? [])),
  ].sort();
}

test('a plain gen loads no package for the sources that it does not use', () => {
  assert.deepEqual(packagesFor('c/a.yml'), []);
  assert.ok(packagesFor('c/*.yml').includes('fast-glob'));
});
