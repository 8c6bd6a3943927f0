import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkExamples } from '../support/examples.js';

test('the examples of docs/library/datasets.md compile, and print what they say', () => {
  checkExamples('docs/library/datasets.md');
});

test('the examples of docs/library/settings.md compile and run', () => {
  const box = checkExamples('docs/library/settings.md', { packages: ['zod'] });
  assert.equal(box.read('user.yml'), '# user.yml\ndb:\n  port: 6000 # the tunnel\nhosts:\n  - a\n');
});

test('the examples of docs/library/plugins.md compile and run', () =>
  void checkExamples('docs/library/plugins.md'));
