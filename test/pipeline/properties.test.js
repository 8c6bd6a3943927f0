import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { bakeSync, generate, mix } from 'prebake';
import { project } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';

const key = fc.constantFrom('a', 'b', 'c', 'A', 'constructor');
const scalar = fc.oneof(fc.integer({ min: 0, max: 3 }), fc.constantFrom('x', 'y', true, null));
const tree = (leaf, depth) =>
  fc.dictionary(
    key,
    depth === 0 ? leaf : fc.oneof(leaf, fc.array(leaf, { maxLength: 2 }), tree(leaf, depth - 1)),
    {
      noNullPrototype: true,
    },
  );
const options = fc.record({
  objects: fc.constantFrom('merge', 'replace'),
  lists: fc.constantFrom('replace', 'append', 'prepend'),
  nulls: fc.constantFrom('keep', 'skip', 'unset'),
});

/** The options of mixing, written as plainly as can be. */
function plainMix(lower, upper, { objects, lists, nulls }) {
  const isMapping = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
  const result = new Map(Object.entries(lower));
  for (const [name, value] of Object.entries(upper)) {
    const old = result.get(name);
    if (value === null && result.has(name) && nulls !== 'keep') {
      if (nulls === 'unset') {
        result.delete(name);
      }
    } else if (isMapping(old) && isMapping(value) && objects === 'merge') {
      result.set(name, plainMix(old, value, { objects, lists, nulls }));
    } else if (Array.isArray(old) && Array.isArray(value) && lists !== 'replace') {
      result.set(name, lists === 'append' ? [...old, ...value] : [...value, ...old]);
    } else {
      result.set(name, value);
    }
  }
  return Object.fromEntries(result);
}

test('mixing agrees with a plain merge, keeps first-seen order, and never changes its inputs', () => {
  const property = fc.property(
    fc.array(tree(scalar, 3), { maxLength: 4 }),
    options,
    (layers, chosen) => {
      const before = structuredClone(layers);
      const expected = layers.reduce((lower, upper) => plainMix(lower, upper, chosen), {});
      assert.equal(JSON.stringify(mix(layers, chosen)), JSON.stringify(expected));
      assert.deepEqual(layers, before);
      assert.ok(layers.every((layer) => !Object.isFrozen(layer)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: sweep(100, 500) });
});

test('variants that share their work give the values and the problems of a bake of each alone', async () => {
  const references = fc.constantFrom(
    '{n}',
    '{m}',
    'at {n}/{m.k}',
    '{param:env}',
    '{m.l}',
    '{param:region}{n}',
  );
  const rules = fc.constantFrom({ cascade: 'unset' }, { cascade: 'replace', value: [1] });
  const leaf = fc.oneof(
    { weight: 20, arbitrary: fc.oneof(scalar, references, rules) },
    { weight: 1, arbitrary: fc.constant('{a.b}') },
  );
  const targets = fc.record(
    { n: fc.nat(2), m: fc.record({ k: fc.nat(2), l: fc.array(fc.nat(1), { maxLength: 1 }) }) },
    { requiredKeys: [], noNullPrototype: true },
  );
  const layer = fc.tuple(tree(leaf, 2), targets).map(([own, shared]) => ({ ...own, ...shared }));
  const names = ['base', 'dev', 'prod', 'eu', 'us'];
  const ingredients = [
    { values: { n: 0, m: { k: 0, l: [] } } },
    'base.json',
    '{env}.json',
    '{region}.json',
  ];
  const variants = ['dev', 'prod'].flatMap((env) =>
    ['eu', 'us'].map((region) => ({ env, region })),
  );
  const told = ({ diagnostics }) =>
    diagnostics
      .filter(({ severity }) => severity === 'error')
      .map(({ code, places: [at] }) => `${code} ${at.file}:${at.line}`);
  let [passed, failed] = [0, 0];
  const property = fc.asyncProperty(
    fc.tuple(...names.map(() => layer)),
    options,
    async (layers, chosen) => {
      const files = Object.fromEntries(names.map((name, i) => [`${name}.json`, layers[i]]));
      const box = project({
        files,
        ingredients,
        target: {
          ...chosen,
          params: { env: ['dev', 'prod'], region: ['eu', 'us'] },
          emit: ['json'],
        },
      });
      const problems = new Set();
      const alone = variants.map((params) => {
        try {
          return bakeSync('recipe.yml', params, { ...chosen, home: box.dir });
        } catch (error) {
          return told(error).forEach((text) => problems.add(text));
        }
      });
      assert.deepEqual(new Set(await generate({ cwd: box.dir }).then(() => [], told)), problems);
      if (problems.size > 0) {
        return void failed++;
      }
      passed++;
      assert.deepEqual(
        variants.map(({ env, region }) =>
          JSON.parse(box.read(`generated/config/variants/${env}.${region}.json`)),
        ),
        alone,
      );
    },
  );
  await fc.assert(property, { seed: 2, numRuns: sweep(40, 120) });
  assert.ok(
    passed > sweep(4, 20) && failed > 5,
    `${passed} projects were sound, and ${failed} were not`,
  );
});
