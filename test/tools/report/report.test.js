import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { hides, layered } from '../support.js';

const files = { 'base.yml': 'a: "</script><!-- <img src=x>"\n', 'prod.yml': 'a: 2\n' };

test('the page is the same wherever it is made, and holds no markup of a value', () => {
  const [first, second] = [layered(files), layered(files)];
  mentions(first.run('report').stdout, 'wrote report.html (config: 1 key, 4 variants)');
  assert.equal(second.run('report -o -').stdout, first.read('report.html'));
  hides(first.read('report.html'), '<img', '<!--', first.dir);
});

test('nothing is written over an input, or after an error', () => {
  const box = layered(files);
  mentions(box.run('report -o base.yml', 2).stderr, 'is an input');
  box.write({ 'us.yml': 'b: "{gone}"' }).run('report', 2);
  assert.deepEqual([box.read('base.yml'), box.has('report.html')], [files['base.yml'], false]);
});
