import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { check } from 'prebake';
import { root, Sandbox } from '../support/sandbox.js';
import { compiles, importModule } from '../support/typescript.js';

test('the committed output of the example shop is fresh', async () => {
  assert.deepEqual((await check({ cwd: root, env: {} })).drift, []);
});

test('an application imports the constants of the example shop', async () => {
  const box = new Sandbox();
  fs.cpSync(join(root, 'generated'), box.path('generated'), { recursive: true });
  compiles(
    box,
    `import { db, logLevel, shop } from './generated/config/index.js';
    import { select } from './generated/config/all.js';
    import { load } from './generated/config/load.js';
    import { config as browser } from './generated/browser/index.js';
    export const currency: 'EUR' | 'USD' = shop.currency;
    export const pools = [db.poolSize, select({ env: 'prod', region: 'us' }).db.poolSize];
    export const started = load({ DB_PASSWORD: 'pw', PORT: '8080' });
    export { browser, logLevel };
    // @ts-expect-error a browser does not see the database
    browser.db;`,
  );
  const { currency, pools, started, browser, logLevel } = await importModule(box, 'use.ts');
  assert.deepEqual([currency, pools, logLevel], ['EUR', [5, 40], 'debug']);
  assert.deepEqual([started.api.port, started.db.url], [8080, 'postgres://shop:pw@localhost/shop']);
  assert.deepEqual(browser.api, { url: 'http://localhost:3000/v1' });
});
