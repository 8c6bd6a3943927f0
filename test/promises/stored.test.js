// What users stored with a release opens whole in every later one. Each folder of
// test/fixtures/stored/ is a project as that release stored it, and the file beside it says what it
// must give. Add to them; never edit one to pass a test.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root, Sandbox } from '../support/sandbox.js';

const stored = join(root, 'test/fixtures/stored');

/** An integer that a number might not hold is read as text. */
const parse = (json) => JSON.parse(json.replace(/(?<=: )\d{16,}/g, '"$&n"'));

function copyOf(release) {
  const box = new Sandbox();
  fs.cpSync(join(stored, release), box.dir, { recursive: true });
  return box;
}

for (const file of fs.readdirSync(stored).filter((name) => name.endsWith('.json'))) {
  const release = file.replace(/\.json$/, '');
  const { variables, reads, gen } = JSON.parse(fs.readFileSync(join(stored, file), 'utf8'));
  const box = copyOf(release);

  for (const [name, { args, cwd, env, gives }] of Object.entries(reads)) {
    test(`${release}: ${name}`, () => {
      assert.deepEqual(
        parse(box.run(args, 0, { cwd, env: { ...variables, ...env } }).stdout),
        gives,
      );
    });
  }

  test(`${release}: gen makes every output, and knows from .prebake.json which old files are its own`, () => {
    const own = copyOf(release);
    const { removed } = JSON.parse(own.run('gen --json', 0, { env: variables }).stdout);
    assert.deepEqual(removed, gen.removes);
    assert.deepEqual(
      gen.leaves.filter((path) => !own.has(path)),
      [],
    );
    own.run('check', 0, { env: variables });
  });
}
