import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, root, Sandbox } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';
import { assertEach, errorsOf, warningsOf } from './validator-support.js';

function checked(checks, files = {}, target = {}) {
  return project({
    files: {
      'checks.ts': checks,
      'base.yml': 'hosts:\n  - a\n  - b\nport: 1\n',
      'dev.yml': '',
      'prod.yml': '',
      ...files,
    },
    ingredients: ['base.yml', '{env}.yml'],
    target: { checks: './checks.ts', params: { env: ['dev', 'prod'] }, ...target },
  });
}

const ownPort = `export default { async 'own port'({ config, params, variants, fail }) {
  await null;
  const others = variants.filter((other) => other.params !== params);
  if (params.env === 'prod' && others.some((other) => other.config.port === config.port)) fail('port', 'is shared');
} };`;

test('a failure has the name of the check, the line of the value and the variant', async () => {
  const box = checked(`export default {
    second({ fail }) { fail(['hosts', 1], 'is b'); },
    absent({ params, fail }) { if (params.env === 'dev') fail('tls.key', 'is needed'); },
  };`);
  assertEach(await errorsOf(box), [
    /check-failed.*second: `hosts\.1` is b.*base\.yml:3/s,
    /absent: `tls\.key` is needed.*env=dev/s,
  ]);
});

test('a check may be asynchronous, and `bake` and `set` run it too', async () => {
  const box = checked(ownPort);
  assertEach(await errorsOf(box), [/own port: `port` is shared.*base\.yml:4.*env=prod/s]);
  assert.match(box.run('bake env=prod', 2).stderr, /is shared/);
  assert.equal(box.bake('env=prod --set port=2').port, 2);
  assert.deepEqual(await warningsOf(box.write({ 'prod.yml': 'port: 2\n' })), []);
  assert.match(box.run('set port 1 --file prod.yml', 2).stderr, /is shared/);
  assert.match(box.run('inputs').stdout, /checks\.ts/);
});

test("a check sees a start-up key's fallback, and no secret", async () => {
  const files = {
    'base.yml':
      "port: !Runtime { env: PORT, default: 1 }\nkey: !Mask hunter22\nat: 'h:{port}'\nurl: 'u:{key}'\n",
  };
  const show = "export default { show({ config, fail }) { fail('', JSON.stringify(config)); } };";
  assertEach(await errorsOf(checked(show, files)), [/the configuration \{"port":1,"at":"h:1"\}/]);
});

const mistakes = {
  'export default {\n  reads({ config }) { config.db.host; } };': /"reads" threw.*checks\.ts:2:3/s,
  'export default { writes({ config }) { config.port = 2; } };': /"writes" threw/,
  "export default { brief({ fail }) { fail('no path'); } };": /takes a key path and a message/,
  'export default { port: 1 };': /the check "port" of checks\.ts is not a function/,
  'export const port = () => {};': /must export its checks by default/,
  'export default () => {};': /must export its checks by default/,
  'export default {': /checks\.ts failed to load/,
};

test('a mistake in the file is named, with no stack', async () => {
  for (const [checks, pattern] of Object.entries(mistakes)) {
    const errors = await errorsOf(checked(checks));
    assertEach(errors, [pattern]);
    assert.doesNotMatch(errors[0], /\n\s+at /);
  }
});

test("the example shop's production shares no database with another environment", async () => {
  const box = new Sandbox({ 'prebake.yaml': fs.readFileSync(join(root, 'prebake.yaml')) });
  fs.cpSync(join(root, 'recipes'), box.path('recipes'), { recursive: true });
  await warningsOf(box);
  compiles(box, "export { default } from './recipes/checks.js';");
  box.write({ 'recipes/prod/us.yml': 'db:\n  host: db.staging.us.internal\n' });
  assertEach(await errorsOf(box), [/shares no database.*us\.yml:2.*env=prod/s]);
});
