// Every command and flag is a promise, so a change to one must show in review.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { matchesGolden } from '../support/golden.js';
import { Sandbox } from '../support/sandbox.js';

const box = new Sandbox();

/** The help of a command, and then that of each command that it lists. */
function helpOf(words) {
  const { stdout } = box.run([...words, '--help']);
  assert.match(stdout, /\nExamples?:\n +prebake /);
  assert.doesNotMatch(stdout, /^.{81}/m);
  const listed = stdout.match(/^(?!Arguments|.*Options:|Example).+:\n(?: .*\n)+/gm)?.join('') ?? '';
  const names = [...listed.matchAll(/^ {2}(\w[\w-]*)/gm)]
    .map(([, name]) => name)
    .filter((name) => name !== 'help');
  return [
    `$ ${['prebake', ...words].join(' ')} --help\n${stdout}`,
    ...names.flatMap((name) => helpOf([...words, name])),
  ];
}

test('every --help is as it was, fits 80 columns and has an example', () => {
  matchesGolden('promises/help.txt', helpOf([]).join('\n'));
});
