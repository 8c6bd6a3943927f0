import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync, PrebakeError } from 'prebake';
import { mentions, Sandbox } from './sandbox.js';

/**
 * Bakes texts, which are saved as 1.yml, 2.yml and so on, in this process. A `schema` is given as
 * its text.
 */
export function bakeLayers(layers, { schema, params, ...options } = {}) {
  const files = Object.fromEntries(
    layers.map((layer, i) => (Array.isArray(layer) ? layer : [`${i + 1}.yml`, layer])),
  );
  const home = new Sandbox({ ...files, ...(schema && { 'schema.json5': schema }) }).dir;
  const all = { home, variables: {}, ...options, ...(schema && { schema: 'schema.json5' }) };
  return bakeSync([{ ingredients: Object.keys(files) }], params, all);
}

/**
 * A table of tests. Each row has a name, layers, the value that they give or the texts that their
 * error has, and options.
 */
export function layerCases(rows) {
  for (const [name, layers, expected, options] of rows) {
    test(name, () => {
      if (!Array.isArray(expected)) {
        return assert.deepEqual(bakeLayers(layers, options), expected);
      }
      const isExpected = (error) => (
        mentions(error.message, ...expected),
        error instanceof PrebakeError
      );
      assert.throws(() => bakeLayers(layers, options), isExpected);
    });
  }
}
