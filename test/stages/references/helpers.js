import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync, PrebakeError } from 'prebake';
import { mentions, Sandbox } from '../../support/sandbox.js';

/** Bakes in this process: `values`, or else `ingredients` (by default the first of `files`). */
export function baked({ values, files, ingredients, params = {}, variables = {}, ...options }) {
  const home = files && new Sandbox(files).dir;
  const selected = values ? { values, splitKeys: false } : (ingredients ?? Object.keys(files)[0]);
  return bakeSync([{ ingredients: selected }], params, { home, variables, ...options });
}

export function messageOf(work) {
  try {
    return assert.fail(`it gave ${JSON.stringify(work())}`);
  } catch (thrown) {
    if (!(thrown instanceof PrebakeError)) {
      throw thrown;
    }
    return thrown.message;
  }
}

/** Like `bakeCases`, through the library. `gives` lists only the keys that matter. */
export function libraryCases(rows, common = {}) {
  for (const [name, { gives, fails, warns = [], hides = [], ...setup }] of Object.entries(rows)) {
    test(name, () => {
      const warnings = [];
      const work = () =>
        baked({ ...common, ...setup, onWarning: ({ message }) => warnings.push(message) });
      if (fails) {
        const message = messageOf(work);
        mentions(message, ...fails);
        for (const part of hides) {
          assert.ok(!message.includes(part), `${part} is in:\n${message}`);
        }
        return;
      }
      const config = work();
      assert.deepEqual(
        Object.fromEntries(Object.keys(gives).map((key) => [key, config[key]])),
        gives,
      );
      assert.equal(warnings.length, warns.length, warnings.join('\n'));
      mentions(warnings.join('\n'), ...warns);
    });
  }
}

/**
 * Rows of a text and the value that it gives, or a pattern for its error. `setupOf` makes the text
 * the key `it`.
 */
export function textCases(rows, setupOf) {
  for (const [text, expected] of rows) {
    test(text, () => {
      const work = () => baked(setupOf(text)).it;
      if (expected instanceof RegExp) {
        assert.match(messageOf(work), expected);
      } else {
        assert.deepEqual(work(), expected);
      }
    });
  }
}
