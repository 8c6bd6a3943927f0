import assert from 'node:assert/strict';
import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

function findBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const paths = folders.flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM || paths.find((path) => fs.existsSync(path));
  assert.ok(found, 'put `chromium` on the PATH, or name the browser in CHROMIUM');
  return found;
}

export function launch() {
  const quiet = ['quic', 'background-networking', 'component-update', 'sync', 'gpu'];
  const args = ['--no-first-run', ...quiet.map((name) => `--disable-${name}`)];
  return chromium.launch({ executablePath: findBrowser(), args });
}

/** Opens a file. `faults` gathers errors, dialogs and every request for anything else. */
export async function openFile(browser, path, options = {}) {
  const page = await browser.newPage({
    viewport: { width: 1280, height: 720 },
    offline: true,
    ...options,
  });
  const [url, faults] = [pathToFileURL(path).href, []];
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('dialog', (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  page.on('request', (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  return { page, faults };
}
