import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, test } from 'node:test';
import { buildSync } from 'esbuild';
import { project } from '../../../support/sandbox.js';
import { launch } from './support.js';

const browser = await launch();
after(() => browser.close());

/**
 * A page that is built once, from `entry`. `deploy` runs the script with some variables, and opens
 * the page.
 */
async function site(t, entry, setup) {
  const box = project(setup);
  box.run('gen');
  const stdin = { contents: entry, resolveDir: box.path('generated/config') };
  buildSync({ stdin, bundle: true, platform: 'browser', outfile: box.path('app.js') });
  box.write({ 'index.html': '<script src="env.js"></script><script src="app.js"></script>' });
  // The wrong character set, as a server that is not set up may give.
  const server = createServer(({ url }, reply) => {
    const type = url.endsWith('.js') ? 'text/javascript' : 'text/html';
    reply.writeHead(box.has(url) ? 200 : 404, { 'content-type': `${type}; charset=iso-8859-1` });
    reply.end(box.has(url) ? box.read(url) : '');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  return async (env) => {
    execFileSync('/bin/sh', ['generated/config/write-env.sh', 'env.js'], { cwd: box.dir, env });
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', ({ message }) => errors.push(message));
    await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
    const result = await page.evaluate('globalThis.result');
    await page.close();
    return errors[0] ?? result;
  };
}

test("one build takes each deployment's variables", async (t) => {
  const deploy = await site(t, "import { load } from './load.js'; globalThis.result = load();", {
    files: { 'a.yml': 'banner: !Runtime BANNER\nretries: !Runtime {default: 1}' },
    target: { emit: ['ts', 'dts', 'sh'] },
  });
  const banner = '"; globalThis.result = 0; </script>\\ $(id) `id` %s \'\r\n\u2028größe 😀\n';
  assert.deepEqual(await deploy({ BANNER: banner }), { banner, retries: 1 });
  assert.deepEqual(await deploy({ BANNER: '5', RETRIES: '3' }), { banner: '5', retries: 3 });
  await assert.rejects(deploy({ RETRIES: '3' }), /BANNER is not set/);
  assert.match(await deploy({ BANNER: 'b', RETRIES: 'x' }), /RETRIES \(retries\) must be/);
});

test('with current, the deployment chooses the variant too', async (t) => {
  const deploy = await site(
    t,
    "import { config } from './current.js'; globalThis.result = config;",
    {
      files: { 'dev.yml': 'tier: 1\nhost: !Runtime HOST', 'prod.yml': 'tier: 2\nhost: h' },
      ingredients: ['{env}.yml'],
      settings: { edition: 2 },
      target: {
        emit: ['ts', 'dts', 'current', 'sh'],
        params: { env: { values: ['dev', 'prod'], from: 'APP_ENV' } },
      },
    },
  );
  assert.deepEqual(await deploy({ APP_ENV: 'prod', HOST: 'a.test' }), { tier: 2, host: 'a.test' });
});
