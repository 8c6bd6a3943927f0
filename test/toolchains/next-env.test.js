// After `init`, each public name equals `process.env`'s in a page of the real Next.js, or is named.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { arbitrarySite, listPublicNames } from '../tools/adopt/old-tools/site-samples.js';
import { samples } from '../tools/adopt/old-tools/support.js';
import { installed } from './app.js';

const NAMES = listPublicNames('NEXT_PUBLIC_');
/** `NODE_ENV` for each site's build and dev server. Next.js picks its files by the command. */
const NODE_ENVS = [{}, { build: 'test' }, { dev: 'production' }];

const files = {
  'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'app/page.js': `'use client';
    import { config } from '../generated/config/index.js';
    const theirs = { ${NAMES.map((name) => `${name}: process.env.${name}`).join(', ')} };
    export default () => <p>{'values=' + encodeURIComponent(JSON.stringify({ ours: config, theirs }))}</p>;`,
};

function assertSame(html, said, context) {
  const [, text] = /values=([^<]+)</.exec(html) ?? assert.fail(said);
  const { ours, theirs } = JSON.parse(decodeURIComponent(text));
  for (const name of NAMES.filter((each) => !said.includes(`\`${each}\``))) {
    assert.equal(ours[name], theirs[name], `${name} in ${JSON.stringify(context, null, 1)}`);
  }
}

/** The page of a dev server, which says on which free port it listens. */
async function fetchPage(dev) {
  const signal = AbortSignal.timeout(240_000);
  while (!/Ready in/.test(dev.text)) {
    assert.ok(!signal.aborted, dev.text);
    await sleep(200);
  }
  return (await fetch(/http:\/\/127\.0\.0\.1:\d+/.exec(dev.text)[0], { signal })).text();
}

test('random files and variables, in a build and in the dev server', async (t) => {
  const app = await installed({ tools: ['next', 'react', 'react-dom'], files });
  const { box } = app;
  const sites = samples(arbitrarySite('NEXT_PUBLIC_', ['development', 'production', 'test']), 3);
  for (const [i, site] of sites.entries()) {
    const { build, dev } = NODE_ENVS[i % NODE_ENVS.length];
    for (const name of fs.readdirSync(box.dir)) {
      if (/^(\.env|\.next|prebake\.yaml|recipes|generated)/.test(name)) {
        fs.rmSync(box.path(name), { recursive: true });
      }
    }
    box.write({ '.gitignore': site.ignored, ...site.files });
    await app.run('npx prebake init');
    box.write(site.later);
    const said = await app.run('npx next build', { env: { ...site.variables, NODE_ENV: build } });
    assertSame(box.read('.next/server/app/index.html'), said, { site, build });

    const env = { ...site.variables, NODE_ENV: dev };
    const server = app.start('npx next dev --hostname 127.0.0.1 --port 0', { env });
    t.after(server.stop);
    assertSame(await fetchPage(server), server.text, { site, dev });
    await server.stop();
  }
});
