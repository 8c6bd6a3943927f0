import assert from 'node:assert/strict';
import { test } from 'node:test';
import { git } from '../../support/git.js';
import { mentions } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';
import { current, generate, init, install, printed } from './support.js';

const manifest = (scripts = {}) => ({ scripts, dependencies: { config: '^5.0.0' } });
const withTool = (box) => [install(box, 'config'), install(box, 'yaml')];
const real = (box, env) =>
  printed(box, `import config from 'config'; console.log(JSON.stringify(config));`, env);

test('a folder gives what node-config gives, with its variables, and init proves it', () => {
  const files = {
    'package.json': manifest({ stage: 'NODE_ENV=production NODE_CONFIG_ENV=staging node .' }),
    'config/default.js': `module.exports = ({ defer }) => ({
      mode: process.env.NODE_ENV,
      workers: Number(process.env.WORKERS) || 2,
      url: defer((c) => 'http://' + c.host + ':' + c.port),
      tags: ['a'],
    });`,
    'config/default.json':
      '{ // JSON5\n host: "h", port: 1, cache: { on: true, ttl: 5 }, proxy: null, gone: 1 }',
    'config/default.yaml': 'route: /u/{id}\nshell: ${HOME}\n',
    'config/staging.cjs': '',
    'config/production.cjs': `module.exports = ({ defer }) => ({
      gone: undefined,
      tags: defer((c, original) => [...original, c.mode]),
    });`,
    'config/production-1.json5': '{ port: 3 }',
    'config/custom-environment-variables.yml': `
      host: APP_HOST
      port: PORT
      copy: { __name: PORT, __format: number }
      cache: { __name: CACHE, __format: json }
      mail: { relay: RELAY }
      proxy: { url: PROXY }`.replaceAll('\n      ', '\n'),
  };
  const { box, text } = init(files, withTool);
  mentions(text, /6 environments, \d+ values, the same as node-config, also with 6 variables set/);
  generate(box);
  const all = { APP_HOST: '', PORT: '80', CACHE: '{ttl: 9}', RELAY: 'r', PROXY: 'p', WORKERS: '4' };
  for (const env of [
    { NODE_ENV: 'production', NODE_APP_INSTANCE: '1' },
    { NODE_ENV: 'production', NODE_CONFIG_ENV: 'staging', ...all },
  ]) {
    assert.deepEqual(current(box, env), real(box, env));
  }
  assert.equal(current(box, { NODE_ENV: 'production', NODE_APP_INSTANCE: '0' }).port, 1);
  const { stderr } = box.node(['generated/config/current.js'], { env: { PORT: 'planted' } });
  mentions(stderr, 'PORT (copy) must be a number');
  assert.doesNotMatch(stderr, /planted/);
});

test('what changes a value is named, with a status of 1 and no secret, and the rest builds', () => {
  const files = {
    'package.json': manifest({ start: 'NODE_CONFIG_PARSER=./parser.js node .' }),
    '.gitignore': 'config/staging.*\n',
    '.env': 'A=1\n',
    'config/default.json': { allow: 'all', port: 1, url: 'pg://me:planted1@h' },
    'config/production.cjs': `module.exports = ({ defer }) => ({
      allow: /^a/,
      password: 'planted2',
      token: 'planted3' + Math.random(),
      hosts: (process.env.HOSTS || 'a').split(','),
      next: defer((c) => c.port + 1),
    });`,
    'config/custom-environment-variables.json': { port: { __name: 'PORT', __format: 'number' } },
    'config/passport.js': 'module.exports = function (app) { throw new Error("run"); };',
    'config/limits.js': 'module.exports = { check() {} };',
    'app.js': "require('./config/limits');",
    'config/local.json': { mine: 'planted4' },
    'config/staging.json': { a: 1 },
    'config/web.example.com.json': { a: 1 },
    'config/qa.xml': '<a/>',
  };
  const { box, text } = init(files, (box) => [withTool(box), git(box, 'init')], 1);
  mentions(
    text,
    '`allow` is a RegExp, which is left out',
    'reads `HOSTS` during the build',
    '`next` is worked out during the build, so setting `PORT`',
    'env=production: token was a string, and is another',
    'config/production.cjs  password',
    'config/default.json:4:3  url',
    'NODE_CONFIG_PARSER in the script `start`',
    ...['web.example.com.json is left out', 'qa.xml is left out', 'staging.json is not committed'],
    'fails to load it: env=qa',
    "environment's file: `config/limits.js` and `config/passport.js`",
    'one tool: the .env files',
  );
  assert.doesNotMatch(text, /planted/);
  mentions(
    box.read('prebake.yaml'),
    'edition: 2',
    'production: production',
    'not-carried-over: warn',
  );
  generate(box);
  const { token, ...rest } = current(box, { NODE_ENV: 'production' });
  assert.match(token, /^planted3/);
  const { url } = files['config/default.json'];
  assert.deepEqual(rest, { port: 1, url, password: 'planted2', hosts: ['a'], next: 2 });
});

test('NODE_CONFIG_DIR is followed, and TypeScript needs neither node-config nor its .env', () => {
  const { box, text } = init(
    {
      'package.json': manifest({ start: 'NODE_CONFIG_DIR=./etc/a:$PWD/etc/b node .' }),
      '.env': 'OWN=private\n',
      'etc/a/default.ts': `import 'dotenv/config';
      import { deferConfig } from 'config/defer';
      console.log('loading');
      const own: string | undefined = process.env.OWN;
      export default { a: 1, own, twice: deferConfig((c: { a: number }) => c.a * 2) };`,
      'etc/b/default.properties': 'a=2\nb.on=true\n',
    },
    undefined,
    1,
  );
  mentions(text, 'etc/a/ and etc/b/', 'reads `OWN`', 'loads dotenv');
  assert.deepEqual(box.bake(), { a: 2, twice: 4, b: { on: true } });
});

test("a key that is declared secret keeps its variable, which no module's value holds", () => {
  const { box } = init(
    {
      'config/default.cjs': `module.exports = { db: { password: 'planted1', url: '//' + process.env.DB_PASS } };`,
      'config/custom-environment-variables.json': { db: { password: 'DB_PASS' } },
    },
    undefined,
    1,
  );
  box.write({
    'prebake.yaml': `${box.read('prebake.yaml')}    schema: schema.yml\n    unknownKeys: infer\n`,
    'schema.yml': 'db: { type: object, password: { type: string, secret: true } }',
  });
  const env = { DB_PASS: 'planted2' };
  generate(box, env);
  assert.doesNotMatch(JSON.stringify([box.snapshot(), box.bake('', { env })]), /planted/);
  assert.equal(current(box, env).db.password, 'planted2');
});

test('--rewrite changes each import, and lists the uses that current cannot serve', () => {
  const files = {
    'package.json': { type: 'module', dependencies: { config: '3', typescript: '5' } },
    'tsconfig.json': { compilerOptions: { module: 'nodenext' } },
    'config/default.json': { db: { host: 'h', port: 1 } },
    'config/custom-environment-variables.json': { db: { port: 'PORT' }, key: 'KEY' },
  };
  const { box } = init(files);
  box.write({
    'src/a.ts': `import * as config from "config";\r\nexport const port: number | string = config.get('db.port'), host = config.get<string>('db.host');\r\n`,
    'src/b.ts': `import config, { type IConfig } from 'config';
const db = config.get('db');
db.get('host');
config.util.toObject();
config.db.host = 'x';
const text = 'config';\n`,
  });
  const { text } = box.run('init --rewrite', 1);
  assert.deepEqual(
    text.match(/src\/\w\.ts:\d/g),
    [1, 3, 4, 5].map((line) => `src/b.ts:${line}`),
  );
  assert.match(
    box.read('src/a.ts'),
    /^import config from "[./]+generated\/config\/current\.js";\r\n/,
  );
  mentions(box.read('src/b.ts'), "current.js';", "text = 'config'");
  box.run('gen');
  compiles(box, "export * from './src/a.js';");
});

test('--rewrite leaves a CommonJS program running as it did', () => {
  const { box } = init({
    'package.json': manifest(),
    'config/default.json': { 'log-level': 'info', db: { port: 1 } },
  });
  box.write({
    'app.js': `const config = require('config'), { has } = require('config');
      console.log(config.get('db.port'), config['log-level'], has('db.host'));`,
  });
  mentions(box.run('init --rewrite').text, 'in 1 file');
  box.run('gen');
  assert.equal(box.node(['app.js']).stdout, '1 info false\n');
});
