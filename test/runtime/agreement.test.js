import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { generate } from 'prebake';
import { importFile, toYaml } from '../stages/emit/support.js';
import { runAll } from '../support/batch.js';
import { project } from '../support/sandbox.js';
import { compiles } from '../support/typescript.js';
import { sweep } from '../support/sweep.js';

// For a wider search: AGREEMENT_SEED=2 AGREEMENT_RUNS=200 node --test
// test/runtime/agreement.test.js
const seed = Number(process.env.AGREEMENT_SEED ?? 1);
const numRuns = Number(process.env.AGREEMENT_RUNS ?? sweep(2, 8));

const LONG = '9007199254740993';
const list = (items, more) => ({ type: 'array', items, ...more });
const object = (properties, more) => ({ type: 'object', properties, ...more });
const [integer, number, string] = ['integer', 'number', 'string'].map((type) => ({ type }));

/** A JSON Schema, a value for the files, and texts for the variable. The first text is good. */
const DECLARED = [
  [{ ...number, exclusiveMinimum: 0, exclusiveMaximum: 1 }, 0.5, '0.1', '0', '1'],
  [{ ...number, multipleOf: 0.1 }, 1, '0.3', '0.35'],
  [{ ...integer, multipleOf: 5, exclusiveMinimum: 0 }, 5, '10', '7', '0'],
  [{ ...string, allOf: [{ pattern: '^a' }, { pattern: 'z$' }] }, 'az', 'abz', 'ab', 'bz'],
  [{ ...string, format: 'ipv4' }, '10.0.0.1', '10.0.0.2', '10.0.0.256'],
  [{ ...string, format: 'url' }, 'https://a.test', 'file:./shop.db', 'localhost:80'],
  [
    { ...string, format: 'date-time' },
    '2020-01-01T00:00:00Z',
    '2021-01-01T10:00:00Z',
    '2021-01-01T10:00',
  ],
  [string, 'text', 'other', 'null'],
  [{ anyOf: [{ ...integer, minimum: 5 }, { type: 'boolean' }] }, 5, '1', '6', '2'],
  [list(integer, { uniqueItems: true }), [1], '[1, 2]', '[1, 1]'],
  [list({}), [], `[${LONG}, "${LONG}"]`, '{}'],
  [list(integer, { 'x-separator': ',', maxItems: 2 }), [1], '1, 2', '[3]', '1,x', '1,2,3', '[1,'],
  [list(string, { 'x-separator': ';' }), ['a'], 'a,b; c;', '[::1];b', '["a"'],
  [
    object({}, { additionalProperties: integer, minProperties: 1, maxProperties: 2 }),
    { a: 1 },
    '{"b":1}',
    '{}',
    '{"a":1,"b":2,"c":3}',
  ],
  [
    object(
      { a: integer, in: object({ b: integer, c: list(integer) }) },
      { required: ['a'], 'x-cascade': 'update' },
    ),
    { a: 1, in: { b: 2, c: [1] } },
    '{"a":2,"in":{"c":[5]}}',
    '{"in":{"b":3}}',
    '{"a":"x"}',
  ],
];

/** With no schema: the fallbacks of `dev` and `prod`, and texts for the variable. */
const TAGGED = [
  [80, null, '81', 'null', 'x'],
  [null, true, 'off', '2'],
  [{}, { beta: true }, '{"beta":false}', '{"beta":"false"}', '{"beta":true,"other":1}'],
  [[], [1], '[2]', '["a"]', `[${LONG}]`],
  [{ a: null }, { a: null }, '{"a":5}', '{}'],
  ['a', 'b', 'p/#:@ é', ' '],
];

const RUNS = 3;
const texts = (good, others) =>
  fc.array(fc.constantFrom(good, good, undefined, '', ...others), {
    minLength: RUNS,
    maxLength: RUNS,
  });

const keys = fc.oneof(
  fc.constantFrom(...DECLARED).chain(([schema, value, good, ...others]) =>
    fc.record({
      schema: fc.constant(schema),
      value: fc.constant(value),
      // The key lies in an optional section, which these variants set.
      setIn: fc.constantFrom([], ['prod'], ['dev', 'prod']),
      texts: texts(good, others),
    }),
  ),
  fc
    .constantFrom(...TAGGED)
    .chain(([dev, prod, good, ...others]) =>
      fc.record({ fallbacks: fc.constant({ dev, prod }), texts: texts(good, others) }),
    ),
);

function fileOf(env, all) {
  const lines = all.flatMap(({ fallbacks, value, setIn }, i) => {
    if (!fallbacks) {
      return setIn.includes(env) ? [`s${i}: {k: ${toYaml(value)}}`] : [];
    }
    const given = toYaml(fallbacks[env]);
    const own = `t${i}: ${env === 'dev' ? `!Runtime {env: K${i}, default: ${given}}` : given}`;
    return fallbacks.dev === 'a' ? [own, `url${i}: 'a://$(urlencode(\${t${i}}))@h'`] : [own];
  });
  return ['name: shop', ...lines].join('\n');
}

function projectOf({ all, edition }) {
  const sections = all.flatMap(({ schema }, i) =>
    schema ? [[`s${i}`, object({ k: { ...schema, 'x-env': `K${i}` } })]] : [],
  );
  return project({
    settings: { edition },
    target: {
      params: { env: ['dev', 'prod'] },
      schema: 'app.schema.json',
      references: 'dollar',
      emit: ['js'],
    },
    ingredients: ['{env}.yml'],
    files: {
      'dev.yml': fileOf('dev', all),
      'prod.yml': fileOf('prod', all),
      'app.schema.json': object(Object.fromEntries(sections)),
    },
  });
}

/** JSON as `bake` prints it, but on one line. */
const exactly = (value) =>
  JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? `\0${each}` : each)).replace(
    /"\\u0000(\d+)"/g,
    '$1',
  );
const withoutLayout = (json) => json.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');

function loaded(load) {
  try {
    return exactly(load());
  } catch (thrown) {
    assert.match(thrown.message, /^The configuration cannot be loaded/);
    return 'refused';
  }
}

test('in every variant, load gives what bake gives, refuses what it refuses, and keeps to LoadedConfig', async () => {
  const random = fc.record({
    all: fc.array(keys, { minLength: 1, maxLength: 2 }),
    edition: fc.constantFrom(1, 2),
  });
  const jobs = [];
  for (const setup of fc.sample(random, { seed, numRuns })) {
    const box = projectOf(setup);
    await generate({ cwd: box.dir, env: {} });
    const { loadVariant } = await importFile(box, 'generated/config/all.js');
    for (let run = 0; run < RUNS * 2; run++) {
      const env = run < RUNS ? 'dev' : 'prod';
      const variables = Object.fromEntries(
        setup.all.map((key, i) => [`K${i}`, key.texts[run % RUNS]]),
      );
      const result = loaded(() => loadVariant({ env }, variables));
      jobs.push({ cwd: box.dir, env: variables, args: ['bake', `env=${env}`], result, setup });
    }
  }
  for (const { text, status, result, setup, env, args } of runAll(jobs)) {
    const baked = status === 0 ? withoutLayout(text) : 'refused';
    assert.equal(result, baked, `${JSON.stringify({ setup, env, args })}\n${text}`);
  }
  const good = jobs.filter(({ result }) => result !== 'refused');
  assert.ok(good.length > 0 && good.length < jobs.length, 'some runs load, and some are refused');
  const uses = good.map(({ cwd, result }, i) => {
    const types = JSON.stringify(`${cwd}/generated/config/load.js`);
    // An object with more keys than its type has still is of that type.
    return `const v${i} = ${result.replace(/(?<!")\b\d{16}\b/g, '$&n')} as const;\nexport const c${i}: import(${types}).LoadedConfig = v${i};`;
  });
  compiles(project(), uses.join('\n'));
});
