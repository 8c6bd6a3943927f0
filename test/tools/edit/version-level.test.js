import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';

const first = (level) => ({ [`${level}/.fr_config/look/default/v1.fr_config`]: '{ fps: 24 }' });

test("`--versioned` and `versions` work from the recipe's start", () => {
  const box = project({
    files: first('shots/s1'),
    ingredients: [{ versioned: 'look', start: 'shots/s1', roots: ['.'] }],
  });
  mentions(
    box.run('set fps 30 --versioned look -m faster').stdout,
    'shots/s1/.fr_config/look/default/v2',
  );
  mentions(box.run('versions look').stdout, 'v2', 'faster');
  assert.deepEqual(box.bake(), { fps: 30 });
});

test('parameters choose among several starts, and versions in the working folder go first', () => {
  const box = project({
    files: { ...first('shots/s1'), ...first('shots/s2') },
    ingredients: [{ versioned: 'look', start: 'shots/{shot}', roots: ['.'] }],
    target: { params: { shot: ['s1', 's2'] } },
  });
  mentions(box.run('versions look', 2).stderr, '`shots/s1` and `shots/s2`');
  box.write(first('.'));
  box.run('set fps shot=s2 --versioned look -m why -- -1');
  box.run('versions look shot=s2 --tag published v2');
  assert.deepEqual(box.bake('shot=s2'), { fps: -1 });
  assert.doesNotMatch(box.run('versions look').stdout, /v2/);
});
