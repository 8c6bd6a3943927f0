import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { notOnWindows } from '../../support/platform.js';
import { mentions, project } from '../../support/sandbox.js';

const box = project({ files: { 'a.yml': 'a: 1\n' } });
const bakeTo = (file, status) => box.run(`bake --format yaml -o ${file}`, status);

test('`-o` makes folders, and says why it cannot write', () => {
  bakeTo('new/er/out.yml');
  assert.deepEqual(box.snapshot('new'), { 'er/out.yml': 'a: 1\n' });
  mentions(bakeTo('a.yml/out.yml', 2).stderr, 'error[unwritable]', 'out.yml');
});

test(
  '`-o` writes through a link, and keeps the mode',
  notOnWindows('has no modes, and needs a privilege for links'),
  () => {
    fs.symlinkSync('real.yml', box.path('link.yml'));
    bakeTo('link.yml');
    fs.chmodSync(box.write({ 'real.yml': 'old' }).path('real.yml'), 0o600);
    bakeTo('link.yml');
    assert.deepEqual(
      [box.read('real.yml'), fs.statSync(box.path('real.yml')).mode & 0o777],
      ['a: 1\n', 0o600],
    );
  },
);
