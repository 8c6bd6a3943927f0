import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Baker, PrebakeError } from '../../../dist/index.js';
import { Sandbox } from '../../support/sandbox.js';

/** Bakes YAML layers under a schema, and gives the value or else the text of each error. */
export function outcome(box, schema, data = '{}', options = {}) {
  const layers = Object.fromEntries([data].flat().map((text, i) => [`${i}.yml`, `${text}\n`]));
  box.write({ ...layers, 'recipe.yml': [{ ingredients: Object.keys(layers) }] });
  try {
    return {
      value: new Baker({ home: box.dir }).bakeSync('recipe.yml', {}, { schema, ...options }),
    };
  } catch (thrown) {
    if (!(thrown instanceof PrebakeError)) {
      throw thrown;
    }
    const diagnostics = thrown.diagnostics.filter(({ severity }) => severity === 'error');
    return { diagnostics, errors: diagnostics.map((one) => new PrebakeError([one]).message) };
  }
}

/** A table of schemas with `data`, and what that `gives`, or one pattern for each error that it `fails` with. */
export function schemaCases(name, rows) {
  for (const [title, { schema, files, data, options, gives, fails, hides }] of Object.entries(
    rows,
  )) {
    test(title, () => {
      const box = new Sandbox({ [name.replace(/#.*/, '')]: schema, ...files });
      const { value, errors = [] } = outcome(box, name, data, options);
      const text = errors.join('\n\n');
      assert.equal(errors.length, fails?.length ?? 0, text);
      if (hides) {
        assert.doesNotMatch(text, hides);
      }
      if (!fails) {
        assert.deepEqual(value, gives);
      }
      for (const pattern of fails ?? []) {
        assert.ok(
          errors.some((one) => pattern.test(one)),
          `${pattern} is not in:\n${text}`,
        );
      }
    });
  }
}
