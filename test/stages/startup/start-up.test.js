import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeSync, check, generate } from '../../../dist/index.js';
import { mentions, project } from '../../support/sandbox.js';
import { compiles, importModule } from '../../support/typescript.js';

const twoVariants = ({ dev = '', prod = '', files, target }) =>
  project({
    files: { 'dev.yml': dev, 'prod.yml': prod, ...files },
    ingredients: ['dev.yml', { file: '{env}.yml' }],
    target: { params: { env: ['dev', 'prod'] }, ...target },
  });

/** What `load` and the library both give for `prod`, which lies over `dev`, or what both refuse. */
const cases = {
  'a tag holds for a key that mixing respells': {
    dev: 'db: {pin: !Mask a, maxPool: !Runtime {default: 1}}',
    prod: 'DB: {PIN: plain, MAXPOOL: 3}',
    target: { keyCase: 'upper' },
    env: { DB__PIN: 'x' },
    gives: { DB: { PIN: 'x', MAXPOOL: 3 } },
  },
  'a masked key is text, whatever overrides it': {
    dev: 'pin: !Mask a',
    prod: 'pin: 1234',
    env: { PIN: '007' },
    gives: { pin: '007' },
  },
  'a layer extends the default of a tag': {
    dev: 'list: !Runtime {default: [a]}\nmap: !Runtime {default: {a: 1}}',
    prod: 'list: !Append [b]\nmap: {b: 2}',
    gives: { list: ['a', 'b'], map: { a: 1, b: 2 } },
  },
  'a bare tag keeps the default of the schema': {
    dev: 'port: !Runtime PORT',
    files: { 'schema.json5': '{port: {type: "int", default: 50}}' },
    target: { schema: 'schema.json5' },
    gives: { port: 50 },
  },
  'a bare tag takes the type of what it replaces': {
    dev: 'port: 80',
    prod: 'port: !Runtime PORT',
    env: { PORT: '81' },
    gives: { port: 81 },
  },
  'a typed tag may default to null': {
    dev: 'a: !Runtime {type: int, default: null}\nb: !Runtime {type: int, default: null}',
    env: { B: '2' },
    gives: { a: null, b: 2 },
  },
  'text that is none of the allowed texts takes another type of the union': {
    files: {
      'app.schema.json': { properties: { size: { enum: ['auto', 1, 2], 'x-env': 'SIZE' } } },
    },
    target: { schema: 'app.schema.json' },
    env: { SIZE: '2' },
    gives: { size: 2 },
  },
  'a reference to a start-up key keeps the rules of its own key': {
    dev: 'b: "{a}"',
    files: { 'schema.json5': '{a: {type: "int", env: "A"}, b: {type: "int", max: 5}}' },
    target: { schema: 'schema.json5' },
    env: { A: '6' },
    refuses: /b.* must be at most 5/,
  },
  'an untyped number stays a number': {
    dev: 'id: !Runtime {default: 0}',
    env: { ID: '9007199254740993' },
    refuses: /must be a number/,
  },
  'an untyped list has the items of its default': {
    dev: 'hosts: !Runtime {default: [a]}',
    env: { HOSTS: '[1]' },
    refuses: /must be a string/,
  },
  'an untyped mapping has the keys of its default': {
    dev: 'pool: !Runtime {default: {min: 1}}',
    env: { POOL: '{"max":2}' },
    refuses: /min.* (is missing|is required)/,
  },
};

for (const [name, { env = {}, gives, refuses, ...setup }] of Object.entries(cases)) {
  test(name, async (context) => {
    const box = twoVariants(setup);
    await generate({ cwd: box.dir, env: {} });
    const { loadVariant } = await importModule(box, 'generated/config/all.ts');
    const variables = process.env;
    context.after(() => (process.env = variables));
    process.env = env;
    const params = { env: 'prod' };
    for (const get of [
      () => loadVariant(params),
      () => bakeSync('recipe.yml', params, { home: box.dir, ...setup.target }),
    ]) {
      if (refuses) {
        assert.throws(get, refuses);
      } else {
        assert.deepEqual(get(), gives);
      }
    }
  });
}

test('a tag in a file that one variant includes holds for all', () => {
  const files = { 'part.yml': 'pin: !Mask other' };
  const box = twoVariants({ dev: 'db: {pin: hunter2}', prod: 'db: !ParseFile part.yml', files });
  assert.deepEqual(box.bake(), { db: { pin: '<****>' } });
});

test('a tag in a file that cannot be read still hides its key', () => {
  assert.deepEqual(twoVariants({ dev: 'pin: hunter2', prod: 'pin: !Mask other\n]' }).bake(), {
    pin: '<****>',
  });
});

test('two keys whose paths give one variable are refused', () => {
  const { stderr } = twoVariants({ dev: 'apiKey: !Mask a\napi_key: !Mask b' }).run('gen', 2);
  mentions(stderr, 'start-up-key', 'API_KEY', 'dev.yml:1', 'dev.yml:2');
});

test('check shows an old plain value, but not one that was made from what is now a secret', async () => {
  const box = project({
    files: { 'a.yml': 'host: old\npin: hunter2\nlogin: "me {pin}"' },
    target: { emit: ['yaml'] },
  });
  await generate({ cwd: box.dir });
  box.write({ 'a.yml': 'host: new\npin: !Mask hunter2\nlogin: "me {pin}"' });
  const { drift } = await check({ cwd: box.dir });
  assert.equal(drift[0].diff, '- host: old\n- pin: <****>\n- login: <****>\n+ host: new');
});

test('a reference to a start-up key of another type is refused where it stands', () => {
  const schema =
    '{a: {type: "int", env: "A"}, b: {type: "int", env: "B", default: 1}, x: {type: "string"}, y: {type: "string"}}';
  const box = project({
    files: { 'schema.json5': schema, 'a.yml': 'x: "{a}"\ny: "{b}"' },
    target: { schema: 'schema.json5' },
  });
  mentions(
    box.run('gen', 2).stderr,
    '`x` must be a string',
    'a.yml:1:4',
    '`y` must be a string',
    'a.yml:2:4',
  );
});

test('a picked entry of a record is not optional', () => {
  const files = {
    'schema.json5': '{r: {type: "object", values: {type: "int"}}}',
    'a.yml': 'r: {x: 1, y: 2}',
  };
  const box = project({ files, target: { schema: 'schema.json5', pick: ['r.x'] } });
  box.run('gen');
  compiles(
    box,
    "import { config } from './generated/config/index.js';\nexport const x: number = config.r.x;",
  );
});

test("a variable that gives a whole section hides the section's secret, also when its JSON is broken", () => {
  const schema = '{db: {type: "object", pin: {type: "string", secret: true}, port: {type: "int"}}}';
  const box = project({
    files: { 'schema.json5': schema },
    ingredients: [{ env: 'APP_' }],
    target: { schema: 'schema.json5' },
  });
  const env = { APP_DB: '{"pin": "hunter2", "port": 1}' };
  assert.deepEqual(box.bake('', { env }), { db: { pin: '<****>', port: 1 } });
  assert.deepEqual(box.bake('--reveal', { env }), { db: { pin: 'hunter2', port: 1 } });
  const broken = box.run('bake', 2, { env: { APP_DB: '{"pin": "hunter2", port}' } }).text;
  mentions(broken, 'wrong-type', 'APP_DB');
  assert.doesNotMatch(broken + box.run('explain db', 0, { env }).text, /hunter2/);
});
