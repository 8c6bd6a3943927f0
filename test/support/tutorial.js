import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { walkThrough } from './walk-through.js';

const visitor = fileURLToPath(new URL('visitor.cjs', import.meta.url));

/** The variables under which the tutorial's servers end by themselves, and git can commit. */
export function tutorialVariables(box) {
  return {
    NODE_OPTIONS: `--require ${JSON.stringify(visitor)}`,
    VISITS: box.path('visits'),
    GIT_AUTHOR_NAME: 'Test',
    GIT_AUTHOR_EMAIL: 'test@example.com',
    GIT_COMMITTER_NAME: 'Test',
    GIT_COMMITTER_EMAIL: 'test@example.com',
  };
}

/** Follows the tutorial in the folder `shop`, and holds it to what its prose says too. */
export async function followTutorial(box, run) {
  await walkThrough('docs/guides/tutorial.md', box, { run, cwd: 'shop' });
  assert.deepEqual(box.read('visits').trimEnd().split('\n'), [
    '3000: Hello from http://localhost:3000',
    '8080: Hello from http://app.example.com:8080',
    '4000: Hello from http://localhost:4000',
    '4000: You are the admin.',
    'Hello from http://localhost:4000',
    '8000: You are the admin.',
    'Hello from http://app.example.com:8000',
  ]);
  assert.ok(!box.has('live/node_modules/prebake'));
  assert.ok(!box.has('live/recipes/local.yml'));
  assert.doesNotMatch(Object.values(box.snapshot('live/generated')).join(), /let-me-in|4000/);
}
