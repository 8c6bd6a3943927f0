import { test } from 'node:test';
import { checkExamples } from '../../support/examples.js';

test('the examples of docs/datasets.md compile, and print what they say', () => {
  checkExamples('docs/datasets.md');
});
