/* global document, getComputedStyle */
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { prebakeFiles } from '../../../../bench/projects.js';
import { createWorkload } from '../../../../bench/workloads.js';
import { layered, params } from '../../support.js';
import { mentions, Sandbox } from '../../../support/sandbox.js';
import { launch, openFile } from './support.js';

const MARKUP = '</script><img src=x onerror=alert(1)><!--';

const shop = layered({
  'base.yml':
    'db:\n  # Where it runs.\n  host: localhost\n  port: 5432\n  password: !Mask planted\nhosts: [a]\n',
  'prod.yml': 'db:\n  host: prod-db\nhosts: !Append [b]\n',
  'us.yml': 'tax: 7\n',
  'odd.json': { [MARKUP]: MARKUP },
  'odd-recipe.yml': [{ ingredients: 'odd.json' }],
});
const config = { recipe: 'recipe.yml', params, exclude: [{ env: 'dev', region: 'us' }] };
shop.write({
  'prebake.yaml': {
    targets: { config, odd: { recipe: 'odd-recipe.yml', params: { p: [MARKUP, 'b'] } } },
  },
});
shop.run('report');

let browser;
before(async () => (browser = await launch()));
after(() => browser?.close());

/** A test on a fresh page, which must end with no error, dialog or request. */
function onPage(name, steps, options, box = () => shop) {
  test(name, async () => {
    const { page, faults } = await openFile(browser, box().path('report.html'), options);
    await steps(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

const keys = (page) => page.getByRole('rowheader').allTextContents();
const row = (page, key) =>
  page.getByRole('row').filter({ has: page.getByRole('rowheader', { name: key }) });
const details = (page) => page.getByRole('region', { name: 'The selected value' });
const active = async (page) =>
  page.locator(`#${await page.getByRole('grid').getAttribute('aria-activedescendant')}`);

onPage('keys by variants', async (page) => {
  assert.deepEqual(await keys(page), ['db.host', 'db.port', 'db.password', 'hosts', 'tax']);
  assert.equal(await page.getByRole('columnheader', { name: 'env=prod region=us' }).count(), 1);
  const cells = (key) => row(page, key).getByRole('gridcell').allTextContents();
  assert.deepEqual(await cells('db.host'), ['"localhost"', '"prod-db"', '"prod-db"']);
  assert.deepEqual(await cells('tax'), ['not set', 'not set', '7']);
  assert.deepEqual(await cells('db.password'), ['<****>', '<****>', '<****>']);
  assert.deepEqual(await page.getByRole('gridcell', { name: ', differs' }).allTextContents(), [
    '"localhost"',
    '["a"]',
    '7',
  ]);
});

onPage('differences are those between the variants shown', async (page) => {
  await page.getByLabel('Differences only').check();
  assert.deepEqual(await keys(page), ['db.host', 'hosts', 'tax']);
  await page.getByRole('checkbox', { name: 'prod' }).check();
  assert.deepEqual(await keys(page), ['tax']);
  assert.equal(
    await page.getByRole('status').textContent(),
    'Showing 1 of 5 keys in 2 of 3 variants.',
  );
  await page.getByRole('checkbox', { name: 'us', exact: true }).check();
  assert.ok(await page.getByText('These variants do not differ.').isVisible());
});

onPage('search finds keys and values', async (page) => {
  for (const [text, expected] of [
    ['HOST', ['db.host', 'hosts']],
    ['db 5432', ['db.port']],
    ['planted', []],
    ['.*', []],
  ]) {
    await page.getByRole('searchbox').fill(text);
    assert.deepEqual(await keys(page), expected);
  }
});

onPage('a value shows its history', async (page) => {
  await row(page, 'hosts').getByRole('gridcell').nth(1).click();
  const steps = await details(page).locator('ol li').allTextContents();
  assert.deepEqual(steps, ['set ["a"]base.yml:6:8', 'appended ["b"]prod.yml:3:16']);
  await row(page, 'db.host').getByRole('gridcell').first().click();
  mentions(await details(page).innerText(), 'Where it runs.', 'env=dev region=eu', 'base.yml:3:9');
});

onPage('the keyboard alone will do', async (page) => {
  const press = async (...all) => {
    for (const key of all) {
      await page.keyboard.press(key);
    }
  };
  const focused = () => page.evaluate(() => document.activeElement.id);
  await press('/', 'd', 'b', 'Tab', 'Space');
  assert.deepEqual(await keys(page), ['db.host']);
  await press('Space', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'ArrowDown', 'End');
  assert.equal(await (await active(page)).textContent(), '5432');
  mentions(await details(page).innerText(), 'db.port', 'env=prod region=us');
  await press('Enter');
  assert.equal(await focused(), 'details');
  await press('Escape');
  assert.equal(await focused(), 'grid');
});

onPage('keys, values and parameters stay text', async (page) => {
  await page.getByLabel('Target').selectOption('odd');
  assert.equal(await page.getByRole('gridcell').first().textContent(), `"${MARKUP}"`);
  mentions((await keys(page))[0], MARKUP);
  mentions(await details(page).innerText(), `p=${MARKUP}`);
  assert.equal(await page.locator('img').count(), 0);
});

/** The least contrast of any text on the page with what is behind it, and how light the page is. */
function measureColours() {
  const light = (colour) =>
    colour
      .match(/[\d.]+/g)
      .slice(0, 3)
      .reduce(
        (sum, part, i) => sum + [0.2126, 0.7152, 0.0722][i] * ((part / 255 + 0.055) / 1.055) ** 2.4,
        0,
      );
  const behind = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour.startsWith('rgba') ? behind(node.parentElement) : light(colour);
  };
  const shown = [...document.querySelectorAll('body *')].filter(
    (node) => node.checkVisibility() && node.textContent,
  );
  const ratios = shown.map(
    (node) => (light(getComputedStyle(node).color) + 0.05) / (behind(node) + 0.05),
  );
  return {
    contrast: Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio))),
    isLight: behind(document.body) > 0.5,
  };
}

onPage(
  'the theme follows the system unless one is chosen, and both can be read',
  async (page) => {
    const dark = await page.evaluate(measureColours);
    await page.getByLabel('Theme').selectOption('light');
    const light = await page.evaluate(measureColours);
    assert.deepEqual([dark.isLight, light.isLight], [false, true]);
    for (const { contrast } of [dark, light]) {
      assert.ok(contrast >= 4.5, `a contrast of ${contrast}`);
    }
  },
  { colorScheme: 'dark' },
);

let fleet;
onPage(
  '2,000 keys by 240 variants',
  async (page) => {
    assert.ok(fleet.read('report.html').length < 600_000);
    await page.getByRole('grid').press('Control+End');
    const last = fleet.bake('env=prod region=sa tenant=t20').section19.group9.key9;
    assert.deepEqual(JSON.parse(await (await active(page)).textContent()), last);
    const [cell, box] = [
      await (await active(page)).boundingBox(),
      await page.getByRole('grid').boundingBox(),
    ];
    assert.ok(
      cell.x + cell.width <= box.x + box.width + 1 &&
        cell.y + cell.height <= box.y + box.height + 1,
    );
    await page.getByRole('grid').evaluate((grid) => grid.scrollTo(0, grid.scrollHeight / 2));
    await page.getByRole('rowheader', { name: 'section10.group0.key5' }).waitFor();
    assert.ok((await page.getByRole('gridcell').count()) < 500);
    await page.getByText('tenant: all').click();
    await page.getByRole('checkbox', { name: 't07' }).check();
    mentions(await page.getByRole('status').textContent(), '12 of 240 variants');
  },
  {},
  () => {
    fleet = new Sandbox(prebakeFiles(createWorkload('fleet')));
    fleet.run('report');
    return fleet;
  },
);

const brands = ['alder', 'birch', 'cedar', 'elm', 'fir', 'maple'];
const mall = layered({
  'base.yml': [
    'host: db.test',
    "url: 'pg://shop:planted@{host}'",
    'word: !Runtime { env: WORD, secret: true }',
    "api: 'https://{domain}/v1'",
    "domain: '{param:env}.example'",
    'cache: !ParseFile cache.yml',
    ...Array.from({ length: 80 }, (_, i) => `key${i}: ${i}`),
  ].join('\n'),
  'cache.yml': 'ttl: 5\n',
  'dev.yml': '\n# For a laptop.\nport: !Runtime { env: DEV_PORT, default: 1 }\n',
  'prod.yml': `url: 'pg://shop:{word}@{host}'\ncache: { ttl: 9 }
# Behind the proxy.\nport: !Runtime { env: PROD_PORT, default: 2 }\n`,
});
const web = { recipe: 'recipe.yml', params: { ...params, brand: brands }, exclude: config.exclude };
const api = { recipe: 'recipe.yml', params: { ...params, region: ['eu', 'asia'] } };
mall.write({ 'prebake.yaml': { targets: { web, api } } }).run('report');
const inMall = (name, steps, options) => onPage(name, steps, options, () => mall);
const status = (page) => page.getByRole('status').textContent();
const checkbox = (page, name) => page.getByRole('checkbox', { name, exact: true });

async function select(page, key, column) {
  await page.getByRole('searchbox').fill(key);
  await row(page, new RegExp(`^${key}$`))
    .getByRole('gridcell')
    .nth(column)
    .click();
  return details(page).innerText();
}

test('nothing that a secret overrides is in the page, though another variant uses it', () => {
  assert.doesNotMatch(mall.read('report.html'), /planted/);
});

inMall("a value has its own variant's notes, and the history that explain gives", async (page) => {
  await page.getByLabel('Target').selectOption('api');
  mentions(await select(page, 'port', 0), 'For a laptop.', 'variable DEV_PORT');
  mentions(await select(page, 'port', 2), 'Behind the proxy.', 'variable PROD_PORT');
  mentions(await select(page, 'api', 2), 'domain = "prod.example"', 'base.yml:5:9', 'param:env');
  await select(page, 'cache.ttl', 2);
  const { layers } = JSON.parse(mall.run('explain cache.ttl api env=prod --json').stdout);
  assert.equal(layers.length, 3);
  assert.deepEqual(
    await details(page).locator('ol li').allTextContents(),
    layers.map(({ action, written, place }) => `${action} ${written}${place}`),
  );
});

inMall('the view survives a reload, Back and a change of target', async (page) => {
  await checkbox(page, 'prod').check();
  await checkbox(page, 'us').check();
  await select(page, 'api', 1);
  const before = [await status(page), await details(page).innerText()];
  await page.reload();
  assert.deepEqual([await status(page), await details(page).innerText()], before);
  await page.getByLabel('Target').selectOption('api');
  mentions(await status(page), '2 of 4 variants');
  assert.ok(await checkbox(page, 'prod').isChecked());
  await page.goBack();
  assert.equal(await page.getByLabel('Target').inputValue(), 'web');
  assert.ok(await checkbox(page, 'us').isChecked());
  assert.equal(await status(page), before[0]);
  await page.goto('about:blank');
  await page.goBack();
  assert.equal(await page.getByRole('searchbox').inputValue(), 'api');
  assert.equal(await status(page), before[0]);
});

inMall("a cell's text can be selected", async (page) => {
  const { x, y, width, height } = await row(page, 'host')
    .getByRole('gridcell')
    .nth(1)
    .boundingBox();
  await page.mouse.move(x + 4, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width - 4, y + height / 2, { steps: 3 });
  await page.mouse.up();
  assert.equal(await page.evaluate(() => String(document.getSelection()).trim()), '"db.test"');
});

inMall('paper has every row', async (page) => {
  await page.emulateMedia({ media: 'print' });
  await page.getByRole('rowheader', { name: 'key79' }).waitFor();
  assert.equal(await page.locator('tbody').count(), 87);
});

inMall('the note that no variant matches is in front', async (page) => {
  await checkbox(page, 'dev').check();
  await checkbox(page, 'us').check();
  // A click waits until nothing covers its element.
  await page.getByText('No variant has all of these values.').click({ timeout: 5000 });
});

inMall('a menu closes when the focus leaves it', async (page) => {
  await page.getByText('brand: all').click();
  await page.locator('label', { hasText: 'maple' }).click();
  assert.ok(await checkbox(page, 'maple').isChecked());
  await page.keyboard.press('Tab');
  assert.equal(await page.locator('details[open]').count(), 0);
});

inMall(
  'on a phone, the history comes into sight',
  async (page) => {
    await row(page, 'host').getByRole('gridcell').first().click();
    const { y, height } = await details(page).locator('ol').boundingBox();
    assert.ok(y >= 0 && y + height <= 667, `it is at ${y}`);
  },
  { viewport: { width: 375, height: 667 } },
);
