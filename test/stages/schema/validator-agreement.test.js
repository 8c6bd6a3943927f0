// Random variables for random schemas: `load`, `bake` and `verify` agree with the library's own parse.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { sweep } from '../../support/sweep.js';
import { loadIn, server, VALIBOT, warningsOf, ZOD, ZOD3 } from './validator-support.js';

const WORDS = { good: ['ab', 'a,b', ' Cd ', '12'], bad: ['x'] };
const NUMBERS = { good: ['1', '30', '007'], bad: ['-1', '1.5', 'abc', '0x10', '0'] };
const toNumber = (text) => (/^-?[\d.e]+$/.test(text) ? Number(text) : text);

/** A key in each library, with texts for it. `convert` gives a text the key's input type. */
const KEYS = [
  {
    ...WORDS,
    zod: 'z.string().min(2)',
    valibot: 'v.pipe(v.string(), v.minLength(2))',
    fallback: "'zz'",
  },
  {
    ...WORDS,
    zod: "z.string().trim().refine((s) => s !== 'x').transform((s) => s.split(','))",
    valibot: "v.pipe(v.string(), v.trim(), v.notValue('x'), v.transform((s) => s.split(',')))",
    fallback: "'y,z'",
  },
  {
    ...NUMBERS,
    zod: 'z.coerce.number().int().positive().transform((n) => n * 1000)',
    valibot: 'v.pipe(v.number(), v.integer(), v.minValue(1), v.transform((n) => n * 1000))',
    fallback: '7',
    convert: toNumber,
  },
  {
    ...NUMBERS,
    zod: 'z.string().transform(Number).pipe(z.number().positive())',
    valibot: 'v.pipe(v.string(), v.transform(Number), v.number(), v.gtValue(0))',
    fallback: "'5'",
  },
  {
    good: ['a', 'b'],
    bad: ['c'],
    zod: "z.enum(['a', 'b'])",
    valibot: "v.picklist(['a', 'b'])",
    fallback: "'b'",
  },
  {
    good: ['true', 'false'],
    bad: ['maybe'],
    zod: 'z.boolean()',
    valibot: 'v.boolean()',
    fallback: 'true',
    convert: (text) => ({ true: true, false: false })[text] ?? text,
  },
  {
    good: ['auto', '3'],
    bad: ['none'],
    zod: "z.union([z.literal('auto'), z.number()])",
    valibot: "v.union([v.literal('auto'), v.number()])",
    fallback: '2',
    convert: toNumber,
  },
];

const zod = {
  required: (key) => key.zod,
  optional: (key) => `${key.zod}.optional()`,
  defaulted: (key) => `${key.zod}.default(${key.fallback})`,
  caught: (key) => `${key.zod}.catch(${key.fallback})`,
  object: (shape) => `z.object({ ${shape} })`,
  refined: (object, rule) => `${object}.refine(${rule})`,
  transformed: (object, change) => `${object}.transform(${change})`,
};
const valibot = {
  required: (key) => key.valibot,
  optional: (key) => `v.optional(${key.valibot})`,
  defaulted: (key) => `v.optional(${key.valibot}, ${key.fallback})`,
  caught: (key) => `v.fallback(${key.valibot}, ${key.fallback})`,
  object: (shape) => `v.object({ ${shape} })`,
  refined: (object, rule) => `v.pipe(${object}, v.check(${rule}))`,
  transformed: (object, change) => `v.pipe(${object}, v.transform(${change}))`,
};

const sometimes = (values, freq) => fc.option(fc.constantFrom(...values), { nil: undefined, freq });

const anyKey = fc.constantFrom(...KEYS).chain((kind) =>
  fc.record({
    kind: fc.constant(kind),
    presence: fc.constantFrom('required', 'optional', 'defaulted', 'caught'),
    line: sometimes(kind.good, 2),
    variables: fc.array(sometimes([...kind.good, ...kind.good, ...kind.bad], 3), {
      minLength: 4,
      maxLength: 4,
    }),
  }),
);
const anyProject = fc.record({
  keys: fc.array(anyKey, { minLength: 2, maxLength: 4 }),
  whole: fc.constantFrom('plain', 'refined', 'transformed'),
});

function writeSchema({ keys, whole }, words) {
  const object = words.object(
    keys.map((key, i) => `K${i}: ${words[key.presence](key.kind)}`).join(),
  );
  const steps = {
    plain: object,
    refined: words.refined(object, '(c) => c.K0 === undefined || c.K1 !== undefined'),
    transformed: words.transformed(
      object,
      "({ K0, ...rest }) => ({ rest, first: K0 ? [K0] : 'none' })",
    ),
  };
  return steps[whole];
}

/** An object of the keys that `pick` gives a value. */
function collect(keys, pick) {
  const entries = keys.map((key, i) => [`K${i}`, pick(key)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

const asJson = (value) => JSON.parse(JSON.stringify(value));

async function checkProject(project, head, words) {
  const { keys } = project;
  const lines = Object.entries(collect(keys, ({ line }) => line)).map(
    ([name, text]) => `${name}="${text}"\n`,
  );
  const box = server(head, writeSchema(project, words), { '.env': lines.join('') });
  assert.deepEqual(await warningsOf(box), []);
  const load = await loadIn(box);
  const { schema } = await import(pathToFileURL(box.path('schema.js')));
  for (let round = 0; round < sweep(2, 4); round++) {
    const env = collect(keys, ({ variables }) => variables[round]);
    const input = collect(keys, ({ kind, presence, line, variables }) => {
      const text = variables[round] ?? line;
      // In Zod 3 the input type of `.catch()` is `unknown`, so its text stays text.
      const isTyped = head !== ZOD3 || presence !== 'caught';
      return text !== undefined && isTyped && kind.convert ? kind.convert(text) : text;
    });
    const { value, issues } = schema['~standard'].validate(input);
    box.run('verify', issues ? 1 : 0, { env });
    if (issues) {
      assert.throws(() => load(env), /cannot be loaded/);
      box.run('bake', 2, { env });
    } else {
      assert.deepEqual(load(env), value);
      assert.deepEqual(box.bake('', { env }), asJson(value));
    }
  }
}

for (const [name, head, words] of [
  ['Zod 3', ZOD3, zod],
  ['Zod 4', ZOD, zod],
  ['Valibot', VALIBOT, valibot],
]) {
  test(`${name}: load, bake and verify give what the library gives`, async () => {
    const property = fc.asyncProperty(anyProject, (project) => checkProject(project, head, words));
    await fc.assert(property, { seed: 24, numRuns: sweep(2, 40), endOnFailure: true });
  });
}
