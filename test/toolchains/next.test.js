import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { before, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { mentions } from '../support/sandbox.js';
import { failsOnSlip, followInit, installed, PRODUCTION_URL } from './app.js';

let app;
let told;

before(async () => {
  app = await installed({
    tools: ['next', 'react', 'react-dom', 'typescript', '@types/node', '@types/react'],
    scripts: { dev: 'next dev', build: 'next build' },
    files: {
      'next.config.ts': `import type { NextConfig } from 'next';

const nextConfig: NextConfig = {};

export default nextConfig;
`,
      'tsconfig.json': {
        compilerOptions: {
          strict: true,
          module: 'esnext',
          moduleResolution: 'bundler',
          skipLibCheck: true,
          noEmit: true,
        },
        include: ['**/*.ts', '**/*.tsx'],
        exclude: ['node_modules'],
      },
      'app/layout.tsx': `export default function Layout({ children }: { children: React.ReactNode }) {
        return <html><body>{children}</body></html>;
      }`,
      'app/page.tsx': `import { url } from '../site';
        import Client from './client';
        export default function Page() { return <p>{'server ' + url}<Client /></p>; }`,
      'app/client.tsx': `'use client';
        import { url } from '../site';
        export default function Client() { return <b>{'client ' + url}</b>; }`,
    },
  });
  told = await followInit(app);
  app.box.write({
    [`${told.folder}url.ts`]: `${told.line}\nexport const { url } = config.server;`,
    'site.ts': `export * from './${told.folder}url';`,
  });
});

/** Changes files until the test ends. */
function change(t, files) {
  for (const name of Object.keys(files)) {
    const text = app.box.has(name) && app.box.read(name);
    t.after(() => (text ? app.box.write({ [name]: text }) : fs.rmSync(app.box.path(name))));
  }
  app.box.write(files);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function assertBuilt(url, other) {
  mentions(app.box.read('.next/server/app/index.html'), `server ${url}`, `client ${url}`);
  mentions(app.built('.next/static'), url);
  assert.ok(!app.built('.next/static').includes(other));
}

test("a developer's APP_ENV in .env.local does not choose for a build", async (t) => {
  change(t, { '.env.local': 'APP_ENV=dev' });
  mentions(await app.run('npm run build', { fails: true }), '.env.local sets APP_ENV=dev');
});

test('next.config may not read the default variant from the disk', async (t) => {
  change(t, { 'next.config.ts': `import './site';\n${app.box.read('next.config.ts')}` });
  mentions(await app.run('npm run build', { fails: true }), 'not-served', 'url.ts:1');
});

for (const [bundler, flag] of [
  ['Turbopack', ''],
  ['webpack', '--webpack'],
]) {
  const build = `npm run build -- ${flag}`;

  test(`next build ships production under ${bundler}, and its cache keeps the variants apart`, async (t) => {
    change(t, { 'recipes/local.yml': 'server: { host: my-laptop }' });
    await app.run(build);
    assertBuilt(PRODUCTION_URL, 'localhost:3000');
    await app.run(told.check);
    await app.run(build, { env: { APP_ENV: 'dev' } });
    assertBuilt('http://localhost:3000', PRODUCTION_URL);
    await failsOnSlip(app, build);
  });

  test(`a client component cannot import a server target under ${bundler}`, async (t) => {
    const project = app.box.read('prebake.yaml').replace(/^( +)recipe:/m, '$1serverOnly: true\n$&');
    change(t, { 'prebake.yaml': project });
    mentions(await app.run(build, { fails: true }), 'serverOnly', 'url.ts');
  });

  test(`under ${bundler} a browser gets no private .env value, and next.config its variant`, async (t) => {
    const ingredient =
      '- ingredients: { dotenv: ../.env, as: next, inline: NEXT_PUBLIC_, newKeys: allow }';
    change(t, {
      '.env': 'NEXT_PUBLIC_NAME=public-name\nMAIL_HOST=private-host',
      'recipes/recipe.yml': `${app.box.read('recipes/recipe.yml')}\n${ingredient}\n`,
      'next.config.ts': `import withPrebake, { loadConfig } from 'prebake/next';
        export default withPrebake(async (phase) => {
          const { server } = await loadConfig<{ server: { url: string } }>(phase);
          return { env: { FROM_CONFIG: 'config ' + server.url } };
        });`,
      'app/client.tsx': `'use client';
        import { load } from '../${told.folder}generated/config/load';
        export default function Client() { return <b>{load().MAIL_HOST}{process.env.FROM_CONFIG}</b>; }`,
    });
    await app.run(build);
    mentions(app.box.read('.next/server/app/index.html'), 'private-host');
    mentions(app.built('.next/static'), 'public-name', `config ${PRODUCTION_URL}`);
    assert.ok(!app.built('.next/static').includes('private-host'));
  });

  test(`next dev follows edits, a local layer and a mistake under ${bundler}`, async (t) => {
    const port = await freePort();
    const dev = app.start(`npm run dev -- ${flag} --hostname 127.0.0.1 --port ${port}`, {
      env: { APP_ENV: 'prod' },
    });
    t.after(dev.stop);
    const shows = async (...parts) => {
      const signal = AbortSignal.timeout(240_000);
      for (;;) {
        assert.ok(!signal.aborted, `the page never showed ${parts}:\n${dev.text}`);
        const page = await fetch(`http://127.0.0.1:${port}/`, { signal }).then(
          (response) => response.text(),
          () => '',
        );
        if (parts.every((part) => page.includes(part))) {
          return;
        }
        await sleep(300);
      }
    };
    await shows(`server ${PRODUCTION_URL}`, `client ${PRODUCTION_URL}`);
    change(t, { 'recipes/local.yml': 'server: { host: my-laptop }' });
    await shows('server http://my-laptop:8080', 'client http://my-laptop:8080');
    change(t, { 'recipes/dev.yml': 'logLevel: "{gone}"' });
    await shows('recipes/dev.yml:1:11');
    app.box.write({
      'recipes/dev.yml': 'logLevel: debug',
      'recipes/local.yml': 'server: { port: 1 }',
    });
    await shows('server http://app.example.com:1');
    await app.run(told.check);
  });
}
