import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync, PrebakeError } from '../../../dist/index.js';
import { Sandbox } from '../../support/sandbox.js';

const box = new Sandbox();

/** Saves a file, and gives its path. */
export function scratch(name, content) {
  return box.write({ [name]: content }).path(name);
}

/**
 * Bakes one file, with its ingredient's options. Gives the `value` and the warnings, or the errors
 * alone.
 */
export function read(name, content, ingredient = {}, options = {}) {
  const recipe = [{ ingredients: [{ file: scratch(name, content), ...ingredient }] }];
  const diagnostics = [];
  try {
    const value = bakeSync(
      recipe,
      {},
      { home: box.dir, onWarning: (one) => diagnostics.push(one), ...options },
    );
    return { value, diagnostics };
  } catch (thrown) {
    if (!(thrown instanceof PrebakeError)) {
      throw thrown;
    }
    return { diagnostics: thrown.diagnostics };
  }
}

const summary = ({ code, places }) =>
  [code, ...places.filter(({ line }) => line).map(({ line, column }) => `${line}:${column}`)].join(
    ' ',
  );

/**
 * A table of texts of one file. Each `gives` a value and perhaps `warns`, or `fails`: a code and
 * its places.
 */
export function fileCases(name, rows) {
  for (const [title, { text, with: options, gives, warns, fails }] of Object.entries(rows)) {
    test(`${name}: ${title}`, () => {
      const { value, diagnostics } = read(name, text, options);
      assert.deepEqual(
        [value, ...diagnostics.map(summary)],
        [gives, ...[fails ?? warns ?? []].flat()],
      );
    });
  }
}
