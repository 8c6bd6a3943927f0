import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkExamples } from '../support/examples.js';

test('the examples of docs/datasets.md compile, and print what they say', () => {
  checkExamples('docs/datasets.md');
});

test('the examples of docs/settings.md compile and run', () => {
  const box = checkExamples('docs/settings.md', { packages: ['zod'] });
  assert.equal(box.read('user.yml'), '# user.yml\ndb:\n  port: 6000 # the tunnel\nhosts:\n  - a\n');
});

test('the examples of docs/plugins.md compile and run', () =>
  void checkExamples('docs/plugins.md'));
