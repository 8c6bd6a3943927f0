// The projects in examples/, installed from the tarball and run as their READMEs say.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { mentions, root } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { App, tarball } from '../toolchains/app.js';

async function installExample(name) {
  const app = new App();
  fs.cpSync(join(root, 'examples', name), app.box.dir, { recursive: true });
  await app.run(`npm install --no-save --ignore-scripts ${JSON.stringify(await tarball())}`);
  return app;
}

/** Starts the server on a free port, and gives its log and its reply. */
async function visitServer(app, command, env) {
  const server = app.start(command, { env: { PORT: '0', ...env } });
  try {
    await until(
      () => /Listening on port \d+\n/.test(server.text),
      () => server.text,
    );
    const reply = await fetch(`http://127.0.0.1:${/on port (\d+)/.exec(server.text)[1]}`);
    return { log: server.text, reply: await reply.json() };
  } finally {
    await server.stop();
  }
}

test('the server builds, starts in both environments, and verifies its manifest', async () => {
  const app = await installExample('server');
  await app.run('npm run build');
  const dev = await visitServer(app, 'npm start');
  assert.deepEqual(dev.reply, { payments: { enabled: true, timeout: 30_000 } });

  const prod = await visitServer(app, 'node dist/main.js', {
    APP_ENV: 'prod',
    DB__PASSWORD: 'a-long-password',
    SHOP_OVERRIDES: '{"payments":{"enabled":false}}',
  });
  assert.deepEqual(prod.reply, { payments: { enabled: false, timeout: 10_000 } });
  mentions(prod.log, 'SHOP_OVERRIDES overrides payments.enabled', '<****>');
  assert.doesNotMatch(dev.log + prod.log, /only-for-dev|a-long-password/);

  await app.run('npm run verify');
  app.box.write({ 'deployment.yml': app.box.read('deployment.yml').replace('8080', 'eighty') });
  mentions(await app.run('npm run verify', { fails: true }), 'PORT');
});

test("each build of the site's matrix holds its own brand alone", async () => {
  const app = await installExample('site');
  const titles = { alder: 'Alder', birch: 'Birch &amp; Co', cedar: 'Cedar' };
  const brands = JSON.parse(await app.run('npm run --silent matrix')).map(({ brand }) => brand);
  assert.deepEqual(brands, Object.keys(titles));
  for (const brand of brands) {
    await app.run('npm run build', { env: { BRAND: brand } });
    const built = app.built('dist');
    mentions(built, `<title>${titles[brand]}</title>`);
    assert.deepEqual(built.match(/api\.\w+\.example|localhost/g), [`api.${brand}.example`]);
    assert.equal(built.includes('Chat with us'), brand === 'alder');
  }
});
