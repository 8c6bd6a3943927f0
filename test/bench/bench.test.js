import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { report } from '../../bench/report.js';
import { targets } from '../../bench/targets.js';
import { createWorkload, variantsOf } from '../../bench/workloads.js';
import { mentions, root, Sandbox } from '../support/sandbox.js';

const bench = (box, ...args) => box.node([join(root, 'bench/run.js'), ...args]);

const shapes = {
  app: { keys: 1000, references: 50, variants: 3, overrides: [100] },
  app10: { keys: 10_000, references: 500, variants: 3, overrides: [1000] },
  fleet: { keys: 2000, references: 100, variants: 240, overrides: [200, 20, 20] },
};
for (const [name, shape] of Object.entries(shapes)) {
  test(`the workload ${name} has its stated size`, () => {
    const workload = createWorkload(name);
    const measured = {
      keys: new Set([...workload.base.keys()].map(({ path }) => path.join('.'))).size,
      references: [...workload.base.values()].filter((value) => value.target).length,
      variants: variantsOf(workload).length,
      overrides: Object.values(workload.overrides).map(
        (byValue) => Object.values(byValue).at(-1).size,
      ),
    };
    assert.deepEqual(measured, shape);
  });
}

test('--write gives the same files every time, and overwrites none', () => {
  const box = new Sandbox();
  for (const folder of ['a', 'b']) {
    assert.equal(bench(box, '--write', 'app', folder).status, 0);
  }
  assert.deepEqual(box.snapshot('a'), box.snapshot('b'));
  assert.ok(box.has('a/prebake.yaml') && box.has('a/jsonnet/main.jsonnet'));
  const { status, stderr } = bench(box, '--write', 'fleet', 'a');
  assert.equal(status, 2);
  mentions(stderr, 'not an empty folder');
});

test('a target holds, is missed, or is not measured', () => {
  const results = new Map([
    ['gen app', { time: [40, 900, 70], memory: [] }],
    ['gen fleet', { time: [500], memory: [] }],
    ['script app', { time: [70], memory: [] }],
    ['jsonnet app', { time: [100], memory: [] }],
    ['watch fleet', { time: [1], memory: [], failure: 'it ended' }],
  ]);
  mentions(
    report([...targets.app, ...targets.watch], results, 3),
    /app +\| 1\.00 x +\| script app +\| 1\.2 x +\| yes/,
    /app +\| 0\.700 x +\| jsonnet app +\| 0\.6 x +\| NO/,
    /--watch .*\| not measured/,
    'watch fleet failed: it ended',
  );
});
