import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from './sandbox.js';

/**
 * A table of tests of `prebake bake`. Each row has what `project` takes, `args` and `env`, and then
 * what it `gives` and `warns` of (nothing, unless said), or what it `fails` with. No text in
 * `hides` may be printed.
 */
export function bakeCases(rows) {
  for (const [
    name,
    { args = '', env, gives, warns, fails, hides = [], ...setup },
  ] of Object.entries(rows)) {
    test(name, () => {
      const { stdout, stderr, text } = project(setup).run(`bake ${args}`, fails ? 2 : 0, { env });
      for (const part of hides) {
        assert.ok(!text.includes(part), `${part} is in:\n${text}`);
      }
      if (fails) {
        return mentions(stderr, ...fails);
      }
      assert.deepEqual(JSON.parse(stdout), gives);
      if (warns) {
        mentions(stderr, ...warns);
      } else {
        assert.equal(stderr, '');
      }
    });
  }
}
