import assert from 'node:assert/strict';
import { test } from 'node:test';
import { generate } from 'prebake';
import { runAll } from '../../support/batch.js';
import { generated, LAYERED, PLANT } from './support.js';

const DB = 'db:\n  pin: !Runtime {env: APP_DB_PIN, secret: true}\n';
const reading = (text, more) => ({
  files: { 'a.yml': DB, 'b.yml': text, ...more },
  ingredients: ['a.yml', 'b.yml'],
});
const LINE = `APP_DB_PIN=${PLANT}\n`;

/** Each way to read a secret's variable, and the diagnostic that stops the build, if one does. */
const READERS = {
  'a prefix': [{ files: { 'a.yml': DB }, ingredients: ['a.yml', { env: 'APP_' }] }],
  'all variables': [
    { files: { 'a.yml': DB }, ingredients: ['a.yml', { env: true, all: true, at: 'env' }] },
  ],
  'a .env file': [{ files: { 'a.yml': DB, '.env': `${LINE}URL=pg://\${APP_DB_PIN}@h` } }],
  'a .env file in a tree': [
    { files: { 'a.yml': DB, 'more/app.env': LINE }, ingredients: ['a.yml', { tree: 'more' }] },
  ],
  'an included .env file': [
    reading('more: !ParseFile x.env', { 'x.env': LINE }),
    'written-secret x.env:1',
  ],
  'a reference': [reading("url: 'pg://{env:APP_DB_PIN}'"), 'written-secret b.yml:1'],
  'a default': [reading("url: !Runtime {default: '{env:APP_DB_PIN}'}"), 'written-secret b.yml:1'],
  '!Sub': [reading('url: !Sub pg://${APP_DB_PIN:-none}'), 'written-secret b.yml:1'],
  '!Env': [reading("url: !Env 'pg://{{APP_DB_PIN}}'"), 'written-secret b.yml:1'],
  '!ParseEnv': [reading('url: !ParseEnv APP_DB_PIN'), 'written-secret b.yml:1'],
  'a key that shares it': [reading('copy: !Runtime APP_DB_PIN')],
};

test("a secret's variable is neither written nor shown, whatever reads it", async () => {
  const env = { APP_DB_PIN: PLANT };
  const jobs = [];
  for (const [name, [setup, ...expected]] of Object.entries(READERS)) {
    const { box, found, said, written } = await generated({ ...setup, env });
    assert.deepEqual({ name, found }, { name, found: expected });
    assert.ok(!(said + written).includes(PLANT), name);
    jobs.push(
      ...['bake', 'report -o -'].map((words) => ({
        name,
        cwd: box.dir,
        env,
        args: words.split(' '),
      })),
    );
  }
  const leaks = runAll(jobs).filter(({ text }) => text.includes(PLANT));
  assert.deepEqual(
    leaks.map(({ name, args }) => `${name}: ${args[0]}`),
    [],
  );
});

test('the line of a .env file is read at start-up, with what refers to it', async () => {
  const { load } = await generated(READERS['a .env file'][0]);
  assert.deepEqual(load({ APP_DB_PIN: 'p' }), {
    db: { pin: 'p' },
    APP_DB_PIN: 'p',
    URL: 'pg://p@h',
  });
});

const layered = (base, prod, more) => ({
  ...LAYERED,
  files: { 'base.yml': base, 'prod.yml': prod, ...more },
});
const targets = (web, files, env) => ({
  env,
  files: {
    'schema.yml': 'api: {type: object, key: {type: string, secret: true}}',
    'a.yml': `api:\n  key: ${PLANT}\nlink: 'a://{api.key}'\nname: shop`,
    'prebake.yaml': {
      targets: {
        web: { recipe: 'recipe.yml', ...web },
        server: { recipe: 'recipe.yml', schema: 'schema.yml', unknownKeys: 'infer' },
      },
    },
    ...files,
  },
  ingredients: ['a.yml', { env: 'APP_' }],
});
const typed = (member) => ({
  files: {
    'a.yml': `key: ${PLANT}\nname: a`,
    'schema.ts': `export interface App {\n${member}\n  name: string;\n}`,
  },
  target: { schema: 'schema.ts#App' },
});
const USERS = 'users:\n  - {name: a, pin: !Mask x}\n';
const SETTINGS = 'env:\n  - {name: PIN, value: !Mask x}\n  - {name: MODE, value: fast}\n';
const MAIN = 'main: {host: h, pin: !Mask x}\n';

/** A project, and the places where a secret is said to be written. */
const CASES = {
  'a list is replaced': [layered(USERS, `users:\n  - {name: b, pin: ${PLANT}}`), 'prod.yml:2'],
  'an item is appended': [
    layered(USERS, `users: !Append\n  - {name: b, pin: ${PLANT}}`),
    'prod.yml:2',
  ],
  'only another variant marks the list': [
    layered('a: 1', `users:\n  - {pin: ${PLANT}}`, { 'dev.yml': USERS }),
    'prod.yml:2',
  ],
  'a list holds secret and plain values by name': [
    layered(
      SETTINGS,
      `env:\n  - {name: MODE, value: slow}\n  - {name: PIN, value: ${PLANT}}\n  - {name: NEW, value: v}`,
    ),
    'prod.yml:3',
  ],
  'the later list is marked too': [layered(USERS, `users:\n  - {name: b, pin: !Mask ${PLANT}}`)],
  'a referenced section is replaced': [
    layered(`${MAIN}copy: '{main}'`, `copy: {host: i, pin: ${PLANT}}`),
    'prod.yml:1',
  ],
  'a referenced section is extended': [
    layered(`${MAIN}copy: !Ref /main`, `copy: {pin: ${PLANT}}`),
    'prod.yml:1',
  ],
  'a reference to a secret is overridden': [
    layered(`${MAIN}copy: '{main.pin}'`, `copy: ${PLANT}`),
    'prod.yml:1',
  ],
  'a URL with a secret is overridden': [layered(`${MAIN}url: 'a://{main.pin}'`, 'url: a://open')],
  'a secret of an included file is overridden': [
    {
      files: {
        'a.yml': 'db: !ParseFile part.yml',
        'b.yml': `db: {pin: ${PLANT}}`,
        'part.yml': 'pin: !Mask x',
      },
      ingredients: ['a.yml', 'b.yml'],
    },
  ],
  'another target picks the line': [targets({ pick: ['api'] }), 'a.yml:2'],
  'another target picks what refers to it': [targets({ pick: ['link'] }), 'a.yml:3'],
  'another target picks neither': [targets({ pick: ['name'] })],
  'another target reads its variable': [
    targets({ pick: ['api'] }, { 'a.yml': 'api: {key: k}' }, { APP_API__KEY: PLANT }),
    'the variable APP_API__KEY',
  ],
  'a module reads its variable': [
    {
      files: {
        'a.yml': DB,
        'm.js': 'export default ({}) => ({ copy: `a ${process.env.PLANTED}` });',
      },
      ingredients: ['a.yml', { module: 'm.js' }],
      env: { APP_DB_PIN: PLANT },
    },
    'm.js',
  ],
  'its variable is a word that a file has too': [
    { ...reading("dialect: postgres\nurl: '{dialect}://h'"), env: { APP_DB_PIN: 'postgres' } },
  ],
  '@secret in a line comment': [typed('  // @secret\n  key: string;'), 'schema.ts:2'],
  '@secret after the key': [typed('  key: string; /* @secret */'), 'schema.ts:2'],
  '@secret in YAML': [{ files: { 'a.yml': `key: ${PLANT} # @secret` } }, 'a.yml:1'],
};

process.env.PLANTED = PLANT;
for (const [name, [setup, ...places]] of Object.entries(CASES)) {
  test(`${places.length > 0 ? 'a written secret is told of' : 'nothing is written or said'} where ${name}`, async () => {
    const { found, said, written } = await generated(setup);
    assert.deepEqual(
      found,
      places.map((place) => `written-secret ${place}`),
    );
    assert.ok(!said.includes(PLANT), said);
    assert.ok(places.length > 0 || !written.includes(PLANT));
  });
}

test('in edition 2 it fails the build', async () => {
  const { failed, written } = await generated({
    ...CASES['a list is replaced'][0],
    settings: { edition: 2 },
  });
  assert.deepEqual([failed, written], [true, '']);
});

test('an error of set repeats no part of the value', async () => {
  const schema =
    'port: {type: int}\nmode: {type: string, enum: [a]}\ndb: {type: object, host: {type: string}}\nurl: {type: string, max: 9}\nhost: {type: string}';
  const files = {
    'a.yml': "port: 1\nmode: a\ndb: {host: h}\nhost: h\nurl: 'a://{host}'",
    'schema.yml': schema,
  };
  const { box } = await generated({ files, target: { schema: 'schema.yml' } });
  const jobs = [
    ['port', PLANT],
    ['mode', PLANT],
    ['host', PLANT],
    ['unknown', PLANT],
    ['port', `-${PLANT}`],
    ['db', `{"${PLANT}": 1}`],
    ['host', `{${PLANT}}x`, '--yaml'],
    ['host', `'{${PLANT}}'`, '--yaml'],
    ['host', `!${PLANT} a`, '--yaml', '--json'],
  ].map((words) => ({ cwd: box.dir, env: {}, args: ['set', ...words, '--file', 'a.yml'] }));
  for (const { status, text, args } of runAll(jobs)) {
    assert.ok(status === 2 && !/zq7xk/i.test(text), `${args}\n${text}`);
  }
});

test("a secret's variable is dropped alone, among the others of its section", async () => {
  const files = { 'a.yml': 'pin: !Runtime {env: APP_DB__CODE, secret: true}' };
  const env = { APP_DB__CODE: PLANT, APP_DB__HOST: 'h', APP_DB__A: 'a' };
  const { config } = await generated({ files, ingredients: ['a.yml', { env: 'APP_' }], env });
  assert.deepEqual(config, { db: { a: 'a', host: 'h' } });
});

test('a target that is built alone still knows the secrets of one that shares its files', async () => {
  const { box } = await generated(targets({ pick: ['api'] }));
  const { warnings } = await generate({ cwd: box.dir, env: {}, targets: ['web'] });
  assert.match(warnings[0].message, /`api.key` of the target `web` .* of the target `server`/);
  assert.ok(!JSON.stringify(warnings).includes(PLANT));
});

test("a secret's variable is known where keys are matched in any case", async () => {
  const files = { 'a.yml': 'db: {maxPin: !Mask x}', '.env': `DB__MAX_PIN=${PLANT}` };
  const ingredients = ['a.yml', { file: '.env', at: 'more' }];
  const { failed, said, written } = await generated({
    files,
    ingredients,
    target: { keyCase: 'ignore' },
  });
  assert.ok(!failed && !(said + written).includes(PLANT), said);
});
