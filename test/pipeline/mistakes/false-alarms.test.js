// What looks like a mistake and is none, each beside the nearest thing that is one.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { diagnosticsOf, findingCases, shop } from './support.js';

const over = (base, prod, finds) => ({ files: { 'base.yml': base, 'prod.yml': prod }, finds });
const inBase = (text, finds) => ({ files: { 'base.yml': text }, finds });
const dotenv = (text, finds) => ({ files: { '.env': text }, ingredients: ['.env'], finds });
const CHANGED = 'changed-type prod.yml:1 base.yml:1';

findingCases({
  'a remark after an empty value': dotenv('A=# leave it empty\n'),
  'a colour with no quotes': dotenv('A=#fff\n', 'syntax .env:1'),
  'a remark that cuts a value': dotenv('A=abc# def\n', 'syntax .env:1'),
  'quantities, either way round': over(
    '{ cpu: 2, memory: 1Gi, resources: { limits: { nvidia.com/gpu: 1 } }, maxSurge: 1 }',
    '{ cpu: 500m, memory: 1024, resources: { limits: { nvidia.com/gpu: "2" } }, maxSurge: 25% }',
  ),
  'a unit on a key that is no quantity': over('timeout: 30', 'timeout: 30m', CHANGED),
  'a word over a quantity': over('cpu: 2', 'cpu: two', CHANGED),
  'an object over false': over('ssl: false', 'ssl:\n  verify: true'),
  'an array over false': over('ssl: false', 'ssl: [a]', CHANGED),
  'loopback that is meant': inBase(`
allowList: [127.0.0.1]
IP_WHITELIST: 127.0.0.1
allowed-origins: http://localhost:3000
healthCheck: { url: 'http://localhost:8080/up' }
livenessProbe: { host: localhost }
otelSidecarUrl: http://127.0.0.1:4317`),
  'a key that only starts like a health check': inBase(
    'healthcareApi: localhost',
    'dev-value base.yml:1',
  ),
  'where to listen': inBase('host: 0.0.0.0\naddr: 0.0.0.0:80\nUrls: http://0.0.0.0:5000'),
});

for (const [value, severity] of [
  ['http://0.0.0.0:3000/api', 'warning'],
  ['host.docker.internal', 'warning'],
  ['redis://host.docker.internal:6379', 'warning'],
  ['localhost', 'error'],
]) {
  test(`in edition 2, ${value} in production is of severity ${severity}`, async () => {
    const box = shop({ files: { 'base.yml': `api: ${value}` }, settings: { edition: 2 } });
    const found = (await diagnosticsOf(box)).map((each) => [each.code, each.severity]);
    assert.deepEqual(found, [['dev-value', severity]]);
  });
}

test('many unknown names in one file are offered the option for all of it', async () => {
  const hints = async (text) =>
    (await diagnosticsOf(shop({ files: { 'base.yml': text } }))).map(({ hint }) => hint);
  const many = await hints('a: Hi {name}\nb: "{count} left"\nc: By {user}');
  assert.equal(many.length, 3);
  many.forEach((hint) => mentions(hint, 'give its ingredient `references: false`'));
  mentions((await hints('a: Hi {name}\nb: "{a}"\nc: "{a}{b}"'))[0], '`\\{name\\}`');
});
