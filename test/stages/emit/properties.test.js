import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { bakeSync, generate, PrebakeError } from 'prebake';
import { compiles, importModule } from '../../support/typescript.js';
import { importFile, isDeepFrozen, manyTargets, toYaml, trees } from './support.js';
import { sweep } from '../../support/sweep.js';

const seed = 20_261;

async function generated(row) {
  const box = manyTargets({ config: row });
  await generate({ cwd: box.dir });
  return box;
}

test('any tree survives being emitted and imported', async () => {
  const survives = async (tree) => {
    const box = await generated({
      files: { 'a.yml': toYaml(tree) },
      target: { references: false, emit: ['js', 'cjs'] },
    });
    for (const name of ['index.js', 'index.cjs']) {
      const { config } = await importFile(box, `generated/config/${name}`);
      assert.deepEqual([config, Object.keys(config)], [tree, Object.keys(tree)]);
      assert.ok(isDeepFrozen(config));
    }
  };
  await fc.assert(fc.asyncProperty(trees(), survives), { seed, numRuns: sweep(12, 60) });
});

test('each variant equals its own bake, and satisfies Config', async () => {
  // With few keys, the layers meet often, and one key has values of many types.
  const layers = fc.array(trees(fc.constantFrom('a', 'b', 'c-d', 'constructor', '__proto__')), {
    minLength: 5,
    maxLength: 5,
  });
  const names = ['base', 'dev', 'prod', 'eu', 'us'];
  const rows = fc.sample(layers, { seed, numRuns: sweep(4, 20) }).map((values, i) => ({
    ingredients: ['base.yml', '{env}.yml', '{region}.yml'],
    files: Object.fromEntries(names.map((name, j) => [`${name}.yml`, toYaml(values[j])])),
    target: {
      params: { env: ['dev', 'prod'], region: ['eu', 'us'] },
      references: false,
      literals: i % 2 === 0,
    },
  }));
  const box = manyTargets(Object.fromEntries(rows.map((row, i) => [`t${i}`, row])));
  await generate({ cwd: box.dir });
  // Each all.ts holds its variants in a list of `Config`.
  compiles(
    box,
    rows.map((_, i) => `export { select as t${i} } from './generated/t${i}/all.js';`).join('\n'),
  );
  for (const [target, select] of Object.entries(await importModule(box, 'use.ts'))) {
    for (const params of ['dev', 'prod'].flatMap((env) =>
      ['eu', 'us'].map((region) => ({ env, region })),
    )) {
      assert.deepEqual(
        select(params),
        bakeSync(box.path(`${target}/recipe.yml`), params, { references: false }),
      );
    }
  }
});

const point = {
  style: { type: 'object', width: { type: 'int', default: 1 } },
  type: 'object',
  x: { type: 'int', min: 0 },
  label: { type: 'string', default: 'none' },
};
/** A declaration, a baked value, and texts for its variable: the first is good, and the rest may be bad. */
const KINDS = [
  [{ type: 'string' }, 'text', '{k0}', ' 007 ', 'true'],
  [{ type: 'string', enum: ['a', 'b'] }, 'a', 'b', 'c'],
  [{ type: 'string', pattern: '^\\w+$', max: 3 }, 'ab', 'abc', 'abcd', '-'],
  [{ type: 'string', format: 'date' }, '2020-01-01', '2024-02-29', '2023-02-29'],
  [{ type: 'int', min: 1 }, 5, '+7', '0', '1.5'],
  [{ type: 'float' }, 0.5, '-1e-3', '2', 'NaN'],
  [{ type: 'bigint' }, 2n ** 60n, '9007199254740993', '4', '1.0'],
  [{ type: 'bool' }, true, 'off', 'TRUE', '2'],
  [{ type: 'int', nullable: true }, 1, '2', 'null', 'x'],
  [{ type: ['int', 'string'] }, 1, '2', 'x'],
  [{ type: 'array', items: { type: 'int' } }, [1], '[2, 3]', '[]', '["a"]', '{}'],
  [{ type: 'object', values: { type: 'bool' } }, { a: true }, '{"b": false}', '{"b": 1}', '{'],
  [
    point,
    { x: 1, label: 'one' },
    '{"x": 2, "label": "two"}',
    '{"x": 3}',
    '{"x": -1}',
    '{"x": 1, "y": 1}',
    '{}',
  ],
];

const startupKey = fc.constantFrom(...KINDS).chain(([type, baked, good, ...others]) =>
  fc.record({
    type: fc.constant(type),
    baked: fc.constant(baked),
    // The defaults inside a secret are never written, so load cannot know them.
    how: fc.constantFrom(
      'baked',
      'baked',
      'required',
      'optional',
      'tagged',
      ...(type === point ? [] : ['secret']),
    ),
    texts: fc.array(fc.constantFrom(good, good, good, good, undefined, '', ...others), {
      minLength: 6,
      maxLength: 6,
    }),
  }),
);

/** A configuration that has these keys in a section, and refers to them whole, in a list and in text. */
function serviceOf(keys) {
  const [schema, values, uses] = [{ type: 'object' }, ['fixed: 1'], {}];
  keys.forEach(({ type, baked, how }, i) => {
    const env = `K${i}`;
    if (how === 'tagged') {
      values.push(`k${i}: !Runtime {env: ${env}, default: ${toYaml(baked)}}`);
    } else {
      schema[`k${i}`] = { ...type, env, secret: how === 'secret', required: how !== 'optional' };
    }
    if (how === 'baked') {
      values.push(`k${i}: ${toYaml(baked)}`);
    }
    if (how === 'optional') {
      return;
    }
    uses[`whole${i}`] = `{app.k${i}}`;
    uses[`list${i}`] = [0, { at: `{app.k${i}}` }];
    if (typeof baked !== 'object') {
      uses[`text${i}`] = `<{app.k${i}}:{app.fixed}>`;
    }
    if (type === point) {
      uses[`part${i}`] = `{app.k${i}.x}`;
    }
  });
  return {
    'a.yml': `app: {${values.join(', ')}}\nuses: ${toYaml(uses)}\n`,
    'schema.json5': { app: schema },
  };
}

function outcome(work, Refusal) {
  try {
    return work();
  } catch (thrown) {
    assert.equal(thrown.constructor, Refusal);
    return 'refused';
  }
}

test("load gives what the library's bake gives, and refuses what it refuses", async () => {
  const seen = new Set();
  const agrees = async (keys) => {
    const box = await generated({
      files: serviceOf(keys),
      target: { emit: ['js'], unknownKeys: 'infer' },
    });
    const { load } = await importFile(box, 'generated/config/load.js');
    for (let run = 0; run < 6; run++) {
      const variables = Object.fromEntries(keys.map(({ texts }, i) => [`K${i}`, texts[run]]));
      const options = {
        home: box.path('config'),
        schema: 'schema.json5',
        unknownKeys: 'infer',
        variables,
      };
      const loaded = outcome(() => load(variables), Error);
      const baked = outcome(() => bakeSync('recipe.yml', {}, options), PrebakeError);
      // Only load requires a start-up key to have a value: bake leaves it out.
      const lacksOne =
        baked.app && keys.some(({ how }, i) => how !== 'optional' && !(`k${i}` in baked.app));
      assert.deepEqual(
        { variables, result: loaded },
        { variables, result: lacksOne ? 'refused' : baked },
      );
      seen.add(typeof loaded);
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(startupKey, { minLength: 1, maxLength: 3 }), agrees), {
    seed,
    numRuns: sweep(12, 60),
  });
  assert.equal(seen.size, 2, 'some runs load, and some are refused');
});
