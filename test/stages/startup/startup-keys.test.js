import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { layerCases } from '../../support/layers.js';
import { mentions, project } from '../../support/sandbox.js';
import { importModule } from '../../support/typescript.js';

const port = '{ port: { type: "int", max: 9999, default: 80, env: "PORT" } }';
const secret = '{ db: { type: "object", password: { type: "string", secret: true } } }';
const withSchema = (schema, text, more) => ({
  files: { 'a.yml': text, 'schema.json5': schema },
  target: { schema: 'schema.json5', unknownKeys: 'infer' },
  hides: ['hunter2'],
  ...more,
});

// prettier-ignore
layerCases([
  ['the library reads the variable, and finishes what refers to it', ['u: "h:{port}"'], { port: 81, u: 'h:81' }, { schema: port, unknownKeys: 'infer', variables: { PORT: '81' } }],
  ['an empty variable is unset', [''], { port: 80 }, { schema: port, variables: { PORT: '' } }],
  ['except for text', ['s: !Runtime {env: S, default: x}'], { s: '' }, { variables: { S: '' } }],
  ['a variable is checked, and named', [''], ['the variable PORT', '9999'], { schema: port, variables: { PORT: '10000' } }],
  ['with no type it takes that of its fallback', ['n: 1\na: !Runtime {default: "{n}"}\nb: !Runtime {default: true}'], { n: 1, a: 2, b: false }, { variables: { A: '2', B: 'off' } }],
  ['a key with no value is left out, with what refers to it', ['a: !Runtime A\nb: "x{a}"\nc: 1'], { c: 1 }],
  ['an override is the new fallback', ['a: !Runtime {env: A, type: int}', ['b.ini', 'a = 5']], { a: 5 }],
  ["a tag's type checks the fallback", ['a: !Runtime {type: int}', 'a: five'], ['wrong-type', '2.yml:1:4']],
  ['a tag in a list has the variable of its final place', ['l: [0]', 'l: !Append [!Runtime {default: 1}]'], { l: [0, 7] }, { variables: { L__1: '7' } }],
  ['a bad name', ['a: !Runtime A B'], ['bad-tag', '1.yml:1']],
  ['an unknown option', ['a: !Runtime {evn: A}'], ['did you mean `env`']],
  ['eager does not fix a start-up value early', ['a: !Runtime {default: 1}\nb: "{a}"', 'a: 2'], { a: 2, b: 2 }, { eager: true }],
]);

bakeCases({
  'what refers to a secret is secret': withSchema(
    secret,
    'db: {password: hunter2}\nu: "a{db.password}"\ncopy: "{db}"',
    { gives: { db: { password: '<****>' }, u: '<****>', copy: { password: '<****>' } } },
  ),
  'so is a YAML alias of one': withSchema(secret, 'common: &c {password: hunter2}\ndb: {<<: *c}', {
    gives: { common: { password: '<****>' }, db: { password: '<****>' } },
  }),
  'and every key of a secret section': withSchema(
    '{ keys: { type: "object", secret: true, a: { type: "string" } } }',
    'keys: {a: hunter2}',
    { gives: { keys: { a: '<****>' } } },
  ),
  'a misspelt secret key shows no value': withSchema(secret, 'db:\n  pasword: hunter2', {
    target: { schema: 'schema.json5' },
    fails: ['a.yml:2', 'pasword: <****>'],
  }),
  'nor does a secret that is given twice': withSchema(
    secret,
    'db:\n  password: hunter2\n  password: hunter2',
    {
      fails: ['duplicate-key'],
    },
  ),
  'nor a secret of the wrong type': withSchema(secret, 'db:\n  password:\n    - hunter2', {
    fails: ['wrong-type'],
  }),
  'nor a reference that is a part of one': withSchema(secret, 'db:\n  password: "a{hunter2}"', {
    fails: ['missing-reference'],
  }),
  'a key that another variant masks is secret in this one too': {
    files: { 'dev.yml': 'token: hunter2', 'prod.yml': 'token: !Mask other' },
    ingredients: ['{env}.yml'],
    target: { params: { env: ['dev', 'prod'] } },
    gives: { token: '<****>' },
  },
});

test('a key that one variant tags is a start-up key in all, and gen evaluates no secret', async () => {
  const box = project({
    files: {
      'dev.yml': 'port: 3000\nkey: hunter2\nmore: !ParseFile more.yml',
      'more.yml': 'pin: !Mask hunter2',
      'prod.yml': 'port: !Runtime PORT\nkey: !Mask ${FROM_VAULT}',
    },
    ingredients: ['{env}.yml'],
    target: { params: { env: ['dev', 'prod'] } },
  });
  box.run('gen');
  assert.ok(!JSON.stringify(box.snapshot()).includes('hunter2'));
  const { load } = await importModule(box, 'generated/config/load.ts');
  assert.deepEqual(load({ KEY: 'k', MORE__PIN: 'p' }), {
    port: 3000,
    key: 'k',
    more: { pin: 'p' },
  });
  assert.equal(load({ KEY: 'k', MORE__PIN: 'p', PORT: '1' }).port, 1);
});

test('an expression over a start-up key fails the build', () => {
  const box = project({
    files: { 'a.yml': 'a: !Runtime {default: 1}\nb: $(${a} + 1)' },
    target: { references: 'dollar' },
  });
  mentions(box.run('gen', 2).stderr, 'start-up', 'a.yml:2');
});

test("an error in a tag's default names the value that the tag overrides", () => {
  const box = project({
    files: {
      'a.yml': 'port: 80\n',
      'b.yml': 'port: !Runtime { env: PORT, default: 10000 }\n',
      'schema.json5': port,
    },
    target: { schema: 'schema.json5' },
  });
  mentions(box.run('gen', 2).stderr, 'b.yml:1:38', 'overrides a.yml:1:7');
});
