import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bakeCases } from '../../support/cases.js';
import { mentions, project } from '../../support/sandbox.js';

test('every variant is validated, and each problem is reported once', () => {
  const box = project({
    files: {
      'schema.json5': `{ db: { type: 'object', host: { type: 'string' }, port: { type: 'int' }, old: { type: 'int', deprecated: true, default: 0 } } }`,
      'base.yml': 'db: {port: 1}',
      'dev.yml': 'db: {port: 2}',
      'prod.yml': 'db: {port: x, old: 1}',
    },
    ingredients: ['base.yml', '{env}.yml'],
    target: { schema: 'schema.json5', params: { env: ['dev', 'prod'] } },
  });
  const { stderr } = box.run('gen', 2);
  assert.deepEqual(stderr.match(/^\w+\[[\w-]+\]/gm).sort(), [
    'error[missing-key]',
    'error[wrong-type]',
    'warning[deprecated]',
  ]);
  mentions(stderr, /wrong-type[^]*?in: env=prod\n/, 'base.yml:1:1');
});

test('a JSON Schema does not judge what is known only at start-up', () => {
  const text = (more) => ({ type: 'string', ...more });
  const schema = {
    type: 'object',
    required: ['mode', 'ip'],
    properties: {
      mode: text({ 'x-env': 'MODE' }),
      ip: text({ 'x-secret': true, format: 'ipv4' }),
      n: { multipleOf: 2 },
    },
    if: { properties: { mode: { const: 'tls' } }, required: ['mode'] },
    then: { required: ['cert'] },
    else: { required: ['plain'] },
  };
  const box = project({
    files: { 'app.schema.json': schema, 'a.yml': 'n: 2' },
    target: { schema: 'app.schema.json' },
  });
  box.run('gen');
  const { stderr } = box.write({ 'a.yml': 'n: 3\nmode: tls' }).run('gen', 2);
  mentions(stderr, '`n` must be a multiple of 2', '`cert` is required');
});

const target = { schema: 'schema.json5' };

bakeCases({
  'a number that lost digits still warns under a schema': {
    target,
    files: { 'schema.json5': `{ a: { type: 'float' } }`, 'a.yml': 'a: 0.12345678901234567891' },
    gives: { a: 0.12345678901234568 },
    warns: ['changed-number'],
  },
  'a number whose type is declared does not warn': {
    target,
    files: {
      'schema.json5': `{ a: { type: 'float' }, b: { type: 'int' } }`,
      'a.yml': 'a: 1.10\nb: 0123',
    },
    gives: { a: 1.1, b: 123 },
  },
  'loose text takes the member of a union that it fits': {
    target,
    files: {
      'schema.json5': `{ __types__: { auto: { type: 'string', enum: ['auto'] } }, a: { type: ['auto', 'int'] }, b: { type: ['auto', 'int'] } }`,
      'a.ini': 'a = auto\nb = 4',
    },
    gives: { a: 'auto', b: 4 },
  },
  'secrets inside lists and records are hidden': {
    target,
    files: {
      'schema.json5': `{ keys: { type: 'array', items: { type: 'string', secret: true } },
        users: { type: 'object', values: { type: 'object', pin: { type: 'string', secret: true } } } }`,
      'a.yml': 'keys: [hunter1]\nusers: {ann: {pin: hunter2}}',
    },
    gives: { keys: ['<****>'], users: { ann: { pin: '<****>' } } },
  },
  'a misspelt keyword of ours gets a warning': {
    target: { schema: 'app.schema.json' },
    files: {
      'app.schema.json': { properties: { a: { type: 'string', secret: true } } },
      'a.yml': 'a: x',
    },
    gives: { a: 'x' },
    warns: ['did you mean `x-secret`?'],
  },
});
