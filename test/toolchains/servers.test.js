import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { mentions } from '../support/sandbox.js';
import {
  App,
  example,
  failsOnSlip,
  followInit,
  installed,
  pinned,
  PRODUCTION_URL,
  tarball,
} from './app.js';

const PRINT = 'console.log(config.server.url);';
const ADDRESS = 'export const address = () => `${config.server.host}:${config.server.port}`;';
const TYPESCRIPT = ['typescript', '@types/node'];

const tsconfig = (more) => ({
  compilerOptions: { strict: true, target: 'es2022', skipLibCheck: true, outDir: 'dist', ...more },
  include: ['src'],
});

/**
 * Writes `main` with the import that `init` prints, builds, starts as in production, and then makes
 * a slip.
 */
async function ships(app, main, { body = PRINT, manager = 'npm', cwd = '.' } = {}) {
  const execute = manager === 'npm' ? 'npx' : `${manager} exec`;
  const { line, folder, env, check } = await followInit(app, { cwd, execute });
  app.box.write({ [`${cwd}/${folder}${main}`]: `${line}\n${body}\n` });
  const production = { NODE_ENV: 'production' };
  await app.run(`${manager} run build`, { cwd, env: production });
  const printed = await app.run(`${manager} start`, { cwd, env: { ...production, ...env } });
  mentions(printed, PRODUCTION_URL);
  await app.run(check, { cwd });
  await failsOnSlip(app, `${manager} run build`, cwd);
  return line;
}

describe('a server', { concurrency: 2 }, () => {
  test('NestJS', async () => {
    const app = await installed({
      tools: [
        ...TYPESCRIPT,
        '@nestjs/cli',
        '@nestjs/common',
        '@nestjs/core',
        'reflect-metadata',
        'rxjs',
      ],
      scripts: { build: 'nest build', start: 'node dist/main' },
      files: {
        'nest-cli.json': { sourceRoot: 'src', compilerOptions: { deleteOutDir: true } },
        // As `nest new` writes it: with no `rootDir`, a file outside src/ would move dist/main.js.
        'tsconfig.json': {
          compilerOptions: tsconfig({
            module: 'nodenext',
            declaration: true,
            emitDecoratorMetadata: true,
            experimentalDecorators: true,
          }).compilerOptions,
        },
        'tsconfig.build.json': { extends: './tsconfig.json', exclude: ['node_modules', 'dist'] },
        'src/main.ts': '',
      },
    });
    const body = `import { Injectable, Module } from '@nestjs/common';
      import { NestFactory } from '@nestjs/core';
      @Injectable() class Site { url = config.server.url; }
      @Module({ providers: [Site] }) class AppModule {}
      void NestFactory.createApplicationContext(AppModule).then((app) => console.log(app.get(Site).url));`;
    await ships(app, 'main.ts', { body });
  });

  test('Jest, through ts-jest', async () => {
    const app = await installed({
      tools: [...TYPESCRIPT, 'jest', 'ts-jest', '@types/jest'],
      scripts: { build: 'tsc', start: 'node dist/main.js', test: 'jest' },
      jest: { preset: 'ts-jest', roots: ['src'] },
      files: { 'tsconfig.json': tsconfig({ module: 'commonjs', rootDir: 'src' }) },
    });
    const line = await ships(app, 'main.ts');
    app.box.write({
      'src/address.ts': `${line}\n${ADDRESS}`,
      'src/address.spec.ts': example('address.spec.ts'),
    });
    mentions(await app.run('npm test'), '1 passed');
    const asProduction = await app.run('npm test', { env: { APP_ENV: 'prod' }, fails: true });
    mentions(asProduction, 'app.example.com:1');
  });

  test('plain JavaScript, as ES modules, and node:test', async () => {
    const app = await installed({ type: 'module', scripts: { start: 'node main.js' } });
    const line = await ships(app, 'main.js');
    app.box.write({
      'address.js': `${line}\n${ADDRESS}`,
      'address.test.js': example('address.test.js'),
    });
    assert.match(await app.run('node --experimental-test-module-mocks --test'), /pass 1/);
  });

  test('plain JavaScript, as CommonJS', async () => {
    await ships(await installed({ scripts: { start: 'node main.js' } }), 'main.js');
  });

  test('tsc with a rootDir, whose declarations reach the output', async () => {
    const app = await installed({
      type: 'module',
      tools: TYPESCRIPT,
      scripts: { build: 'tsc', start: 'node dist/main.js' },
      files: {
        'tsconfig.json': tsconfig({ module: 'nodenext', rootDir: 'src', declaration: true }),
      },
    });
    await ships(app, 'main.ts', { body: `${PRINT}\nexport const { server } = config;` });
    app.box.write({ 'use.ts': `import { server } from './dist/main.js';\nserver.port.toFixed();` });
    await app.run('npx tsc --noEmit --strict --module nodenext use.ts');
  });

  test('ts-node', async () => {
    const app = await installed({
      tools: [...TYPESCRIPT, 'ts-node'],
      scripts: { start: 'ts-node src/main.ts' },
      files: { 'tsconfig.json': tsconfig({ module: 'commonjs' }), 'src/main.ts': '' },
    });
    await ships(app, 'main.ts');
  });

  test('a pnpm workspace', async () => {
    const tools = new App({ 'package.json': { dependencies: pinned('pnpm') } });
    await tools.run('npm install --ignore-scripts');
    const app = new App({
      'package.json': { name: 'all', private: true },
      'pnpm-workspace.yaml': { packages: ['apps/*'], storeDir: tools.box.path('store') },
      'apps/api/package.json': {
        name: 'api',
        type: 'module',
        scripts: { build: 'tsc', start: 'node dist/main.js' },
        devDependencies: { ...pinned(...TYPESCRIPT), prebake: `file:${await tarball()}` },
      },
      'apps/api/tsconfig.json': tsconfig({ module: 'nodenext', rootDir: 'src' }),
    });
    app.addToPath(tools.box.path('node_modules/.bin'));
    await app.run('pnpm install');
    await ships(app, 'main.ts', { manager: 'pnpm', cwd: 'apps/api' });
  });
});
