// Equal requests share one load, for as long as nothing that it read of the process has changed.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { open } from './helpers.js';

test('a script may have read any variable', (t) => {
  t.after(() => delete process.env.WORD);
  process.env.WORD = 'first';
  const scripts = { word: [process.execPath, '-p', 'process.env.WORD'] };
  const options = { variables: undefined, scripts, references: 'dollar' };
  const { settings, again } = open({ 'a.yml': 'word: $[word]' }, undefined, options);
  assert.equal(settings.get('word'), 'first');
  process.env.WORD = 'second';
  assert.equal(again().get('word'), 'second');
});

test("the process's own arguments are a part of the request", (t) => {
  const { argv } = process;
  t.after(() => (process.argv = argv));
  process.argv = ['node', 'app', '--word=first'];
  const { settings, again } = open({}, [{ args: true }], { argv: undefined });
  assert.equal(settings.get('word'), 'first');
  process.argv = ['node', 'app', '--word=second'];
  assert.equal(again().get('word'), 'second');
});
