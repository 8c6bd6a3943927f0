import assert from 'node:assert/strict';
import { test } from 'node:test';
import Ajv from 'ajv';
import dotenv from 'dotenv';
import fc from 'fast-check';
import * as jsYaml from 'js-yaml';
import * as prettier from 'prettier';
import YAML from 'yaml';
import { mentions, project, root } from '../../support/sandbox.js';
import { app, drift, gen, OUT, refuses } from '../output/support.js';

const TRICKY = [
  ...'y N on Off null ~ <<  = e5 E-3 1e3 0x1F 0o7 010 1_000 1:30 .inf .NaN 2001-01-01 - --- ? __proto__ constructor'.split(
    ' ',
  ),
  ...[
    'a: b',
    'a #b',
    ' a',
    'a ',
    'a\n',
    '\r\n',
    '\t',
    '\x85',
    '\u2028',
    '\uFEFF',
    '\x7f',
    'é😀',
    '*a',
    '!a',
    '${A}',
    '{a}',
  ],
  ...["'", '"', '`', '\\', '\\n', '#', 'C:\\dir\\', 'k'.repeat(1100)],
];
const text = fc.oneof(
  fc.constantFrom(...TRICKY),
  fc.string({ unit: fc.constantFrom(...TRICKY), maxLength: 3 }),
  fc.string({ unit: 'binary' }),
);
const scalar = fc.oneof(
  text,
  fc.integer(),
  fc.boolean(),
  fc.constantFrom(null, 1e21, 1e-7, 0.5, -2.5e300),
);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie('tree'), { maxLength: 3 }),
    fc.dictionary(text, tie('tree'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 7, numRuns });
const holding = (value, emit) =>
  project({ files: { 'a.json': value }, target: { emit, references: false } });

test('JSON and YAML read back as the values that went in', async () => {
  const value = {
    trees: sample(tree, 600),
    keys: Object.fromEntries(TRICKY.map((key) => [key, key])),
  };
  const box = holding(value, ['json', 'yaml']);
  await gen(box);
  const yaml = box.read(`${OUT}/index.yaml`);
  // Node 24's `JSON.parse` misreads a key once it has seen one that ends in a backslash.
  assert.deepEqual(YAML.parse(box.read(`${OUT}/index.json`), { schema: 'json' }), value);
  assert.deepEqual(jsYaml.load(yaml), value);
  for (const version of ['1.1', '1.2']) {
    assert.deepEqual(YAML.parse(yaml, { version }), value);
  }
});

test('numbers that JSON lacks are exact in YAML', async () => {
  const box = project({
    files: { 'a.yml': 'n: [9007199254740993, -0.0, -.inf, .nan, 1.0e+20]\n' },
    target: { emit: ['yaml'] },
  });
  await gen(box);
  const read = YAML.parse(box.read(`${OUT}/index.yaml`), { version: '1.1', intAsBigInt: true });
  assert.deepEqual(read, { n: [9007199254740993n, -0, -Infinity, NaN, 1e20] });
});

test('dotenv reads back each value, unless it is refused', async () => {
  const values = Object.fromEntries(
    [...TRICKY, ...sample(text, 1500), ...sample(fc.array(tree), 100)].map((value, i) => [
      `K${i}`,
      value,
    ]),
  );
  const { diagnostics } = await gen(holding(values, ['env'])).then(assert.fail, (error) => error);
  const refused = diagnostics.map(
    ({ message }) => /cannot hold the string at `(K\d+)`/.exec(message)[1],
  );
  assert.ok(
    refused.length < 60 && refused.every((key) => /["\\\0]/.test(values[key])),
    refused.join(),
  );
  for (const key of refused) {
    delete values[key];
  }
  const box = holding(values, ['env']);
  await gen(box);
  const read = Object.entries(dotenv.parse(box.read(`${OUT}/index.env`)));
  assert.deepEqual(
    Object.fromEntries(
      read.map(([key, value]) => [key, Array.isArray(values[key]) ? JSON.parse(value) : value]),
    ),
    values,
  );
});

test('a variable is named by its path', () => {
  const box = holding({ db: { maxPool: 5, proxy: null, extra: {} }, tags: ['a'] }, ['env']);
  assert.equal(
    box.run('bake --format env').stdout,
    `DB__MAX_POOL=5\nDB__PROXY=\nDB__EXTRA='{}'\nTAGS='["a"]'\n`,
  );
});

test('two keys with one variable are refused, with both places', () =>
  refuses(
    holding({ maxPool: 1, max_pool: 2 }, ['env']),
    'output-clash',
    'MAX_POOL',
    'a.json:2:3',
    'a.json:3:3',
  ));

test('data is written for the active variant and for each one', async () => {
  const box = app({ emit: ['json'], params: { env: ['dev', 'prod', '../x'] } });
  await gen(box, { params: { env: 'prod' } });
  const hosts = Object.entries(box.snapshot(OUT)).map(([name, json]) => [
    name,
    JSON.parse(json).host,
  ]);
  assert.deepEqual(hosts.slice(1), [
    ['index.json', 'b'],
    ['variants/dev.json', 'a'],
    ['variants/prod.json', 'b'],
    ['variants/~2e~2e~2fx.json', 'a'],
  ]);
});

const ALL = ['json', 'yaml', 'env', 'schema', 'docs'];

test('no kind holds a secret or a start-up value', async () => {
  const files = {
    'a.yml':
      'db: { pin: planted1, url: "pg://{db.pin}", host: h }\nmasked: !Mask planted2\nlist: [a, "{masked}"]\nport: 80\n',
    'schema.json5': {
      db: { type: 'object', pin: { type: 'string', secret: true, default: 'planted3' } },
      port: { type: 'int', env: 'PORT' },
    },
    'all.hbs': '{{json config}} {{config.db.pin}}{{config.masked}}{{config.list}}',
  };
  const target = {
    schema: 'schema.json5',
    unknownKeys: 'infer',
    literals: true,
    emit: [...ALL, { template: 'all.hbs', to: `${OUT}/all` }],
  };
  const box = project({ files, ingredients: ['a.yml'], target });
  await gen(box);
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /planted/);
  assert.deepEqual(JSON.parse(box.read(`${OUT}/index.json`)), { db: { host: 'h' } });
  assert.equal(box.read(`${OUT}/all`), '{"db":{"host":"h"}} ');
  mentions(
    box.read(`${OUT}/index.md`),
    '| `db.pin` | string |  |  | `DB__PIN` | Secret. |',
    '| `port` | int |  | `80` | `PORT` |',
  );
});

test('the schema accepts any part of the configuration, and catches mistakes', async () => {
  const schema = {
    __types__: {
      menu: {
        type: 'object',
        label: { type: 'string' },
        children: { type: 'array', required: false, items: { type: 'menu' } },
      },
    },
    level: {
      type: 'string',
      enum: ['info', 'warn'],
      default: 'info',
      description: 'The least level.',
    },
    db: {
      type: 'object',
      port: { type: 'int', min: 1, default: 5 },
      size: { type: 'array', length: 2, items: { type: 'int' }, default: [1, 2] },
    },
    limits: { type: 'object', values: { type: 'float' }, required: false },
    menu: { type: 'menu', required: false },
  };
  const box = project({
    files: { 'a.yml': '{}', 'schema.json5': schema },
    target: { schema: 'schema.json5', emit: ['schema'] },
  });
  await gen(box);
  const written = JSON.parse(box.read(`${OUT}/ingredient.schema.json`));
  const isValid = new Ajv({ strictTuples: false }).compile(written);
  const deep = (label) => ({ menu: { children: [{ children: [{ label }] }] } });
  const good = [
    {},
    { db: {} },
    { db: { port: '{other}' } },
    { db: { size: { cascade: 'unset' } } },
    { limits: { a: 1.5 } },
    deep('a'),
  ];
  const bad = [
    { lvl: 'info' },
    { level: 'loud' },
    { db: { port: 0 } },
    { db: { port: 'x' } },
    { db: { size: [1, 2, 3] } },
    { limits: { a: true } },
    deep(1),
  ];
  assert.deepEqual(
    [...good, ...bad].filter((value) => isValid(value)),
    good,
  );
  assert.deepEqual(
    [written.properties.level.description, written.properties.level.default],
    ['The least level.', 'info'],
  );
});

test('the docs list every key, and a cell stays text', async () => {
  const hostile = 'a | b \\| <img src=x> [l](u) *c* _d_ `e` &amp;';
  const box = app(
    { emit: ['docs'] },
    {
      'dev.yml': `# ${hostile}\n${JSON.stringify(hostile)}: ${JSON.stringify(hostile)}\npools: [{ size: 1 }]\n`,
    },
  );
  await gen(box);
  const { ast } = await prettier.__debug.parse(box.read(`${OUT}/index.md`), { parser: 'markdown' });
  const cell = (node) =>
    node.children
      ? node.children.map(cell).join('')
      : (assert.match(node.type, /^(text|inlineCode)$/), node.value);
  const rows = ast.children
    .find(({ type }) => type === 'table')
    .children.map((row) => row.children.map(cell));
  assert.deepEqual(
    rows.map((row) => row.length),
    [6, 6, 6, 6, 6, 6],
  );
  assert.deepEqual(rows[2], ['host', 'string', '', '"a", "b"', '', '']);
  assert.deepEqual(
    rows.slice(4).map(([key]) => key),
    ['pools', 'pools.*.size'],
  );
});

test('Prettier leaves the YAML and the docs alone', async () => {
  const box = holding({ a: 'it: is', b: [{ c: `${'long '.repeat(40)}end` }], d: '\'"' }, [
    'yaml',
    'docs',
  ]);
  await gen(box);
  for (const filepath of ['index.yaml', 'index.md']) {
    const written = box.read(`${OUT}/${filepath}`);
    assert.equal(
      await prettier.format(written, {
        ...(await prettier.resolveConfig(box.path(`${OUT}/${filepath}`))),
        filepath,
        singleQuote: true,
        tabWidth: 4,
        proseWrap: 'always',
      }),
      written,
    );
  }
});

test('what Biome and Prettier make of any of these files is not drift', async () => {
  const box = holding({ a: [1, 2], b: [{ c: 1e21, d: 1e-7, e: '\'"\u2028é' }] }, ALL);
  await gen(box.write({ 'biome.json': { formatter: { indentStyle: 'space', indentWidth: 4 } } }));
  const before = box.snapshot();
  box.node([`${root}/node_modules/@biomejs/biome/bin/biome`, 'check', '--write', 'generated']);
  assert.notDeepEqual(box.snapshot(), before);
  assert.deepEqual(await drift(box), []);
  for (const [name, written] of Object.entries(before).filter(([name]) => name.endsWith('.json'))) {
    box.write({ [`generated/${name}`]: await prettier.format(written, { filepath: name }) });
  }
  assert.deepEqual(await drift(box), []);
});
