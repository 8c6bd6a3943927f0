import assert from 'node:assert/strict';
import { test } from 'node:test';
import { command, mentions, Sandbox } from '../support/sandbox.js';

const con8 = `scripts:\n  where: '"${process.execPath}" -p 6*7'\nfunctions:\n  - int\n  - divmod\nloglevel: DEBUG\nstacks: true\n`;

test('`bake` reads a con8.yaml as it is', () => {
  const box = new Sandbox({
    'con8.yaml': con8,
    'base/a.yaml': 'n: $(int("${m}") + 1)\nm: $[where:]\nu: $("a".upper())',
  });
  const { stdout, stderr } = box.run('bake -p base');
  assert.deepEqual(JSON.parse(stdout), { n: 43, m: '42', u: 'A' });
  mentions(stderr, 'run the script `where`');
  box.write({ 'base/a.yaml': 'n: $(abs(1))', 'con8.yaml': '', 'other.yaml': con8 });
  const refused = box.node([
    command,
    ...'bake -p base -c other.yaml --log-level error'.split(' '),
  ]).stderr;
  mentions(refused, '`abs` is not allowed', /\n\s+at /);
  assert.doesNotMatch(refused, /^read /m);
});
