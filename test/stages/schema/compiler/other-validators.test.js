// `validateAtStartup` with libraries that prebake cannot look into.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../../support/sandbox.js';
import {
  ARKTYPE,
  assertEach,
  configIn,
  errorsOf,
  JOI,
  listProblems,
  loadQuietly,
  server,
} from '../validator-support.js';

test('ArkType: morphs, defaults and rules hold, and only unchanged values are baked', async () => {
  const schema = `type({ name: 'string', PORT: 'string.integer.parse', 'SITE?': 'string.url', WORKERS: 'number.integer = 3' })
    .narrow((all, context) => all.WORKERS < 10 || context.reject({ path: ['WORKERS'], expected: 'below 10' }))`;
  const box = server(ARKTYPE, schema, {
    '.env': 'PORT=80\nSITE=\nOTHER=1\n',
    'a.yml': 'name: shop',
  });
  const load = await loadQuietly(box);
  assert.deepEqual(load({}), { name: 'shop', PORT: 80, WORKERS: 3 });
  assert.deepEqual(await configIn(box), { name: 'shop' });
  assert.deepEqual(box.bake('', { env: { PORT: '81' } }), load({ PORT: '81' }));
  assertEach(listProblems(load, { PORT: 'x', SITE: 'y' }), [/^PORT: /, /^SITE: /]);
  mentions(box.run('verify', 1, { env: { WORKERS: '11' } }).text, /WORKERS: .*below 10/);
  assertEach(await errorsOf(box.write({ '.env': 'PORT=x\n' })), [/`PORT` is not valid.*\.env:1/s]);
});

test('Joi: every issue is listed, and a rule that waits for a variable does not fail gen', async () => {
  const schema = `Joi.object({ STAGE: Joi.string().valid('a', 'b').required(), PORT: Joi.number().port().default(80),
    TLS: Joi.boolean(), CERT: Joi.string().when('TLS', { is: true, then: Joi.required() }), SITE: Joi.string().uri().allow('') }).unknown()`;
  const box = server(JOI, schema, { '.env': 'TLS=true\nSITE=\nPORT=\nOTHER=1\n' });
  const load = await loadQuietly(box);
  const env = { STAGE: 'a', CERT: 'c' };
  assert.deepEqual(load(env), { ...env, PORT: 80, TLS: true, SITE: '' });
  assert.deepEqual(box.bake('', { env }), load(env));
  assertEach(listProblems(load, { PORT: '-1' }), [/^STAGE: /, /^PORT: /, /^CERT: /]);
  assertEach(await errorsOf(box.write({ '.env': 'PORT=99999\n' })), [/`PORT` .*\.env:1/s]);
});
