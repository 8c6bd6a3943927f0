// `explain --all`, and what plain `explain` says of local layers.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { hides, json, layered } from '../support.js';

const box = layered({
  'base.yml': `db:
  host: shared
  port: 1
url: 'pg://{db.host}'
alias: '{db.host}'
copy: '{db}'
other: '{db.port}'
cache: !ParseFile cache.yml
login: 'me:planted@{db.port}'
word: !Runtime { env: WORD, secret: true }
proxy: !Runtime { env: PROXY, default: '{db.host}:80' }
`,
  'cache.yml': "at: 'redis://{db.host}'\n",
  'prod.yml': "db:\n  host: live\nurl: fixed\nlogin: 'me:{word}'\n",
  'us.yml': 'tax: 7\n',
  'index.html': '<title>50% of</title>\n<p>%config.db.host% %other.db.host%</p>',
  'src/pool.ts': `import { config, db } from '../generated/config/index.js';
connect(db);
f(db.port);
f(config.db.host.trim());
`,
});

const brief = (rows) => rows.map((row) => Object.values(row).join(' '));

test('the values are grouped, each with the line that sets it', () => {
  assert.deepEqual(brief(json(box, 'explain db.host --all').values), [
    'db.host shared base.yml:2:9 env=dev (all regions) 2',
    'db.host live prod.yml:2:9 env=prod (all regions) 2',
  ]);
  mentions(box.run('explain alias --all').stdout, /alias = "live" +base\.yml:5:8/);
  mentions(box.run('explain tax --all').stdout, /tax is not set\n +in: region=eu/, 'us.yml:1:6');
  mentions(box.run('explain db --all').stdout, /db\.port = 1 +base\.yml:3:9\n +in: all variants/);
  hides(box.run('explain db.host --all env=prod').stdout, 'shared');
});

test('the keys that refer to it, with their variants', () => {
  assert.deepEqual(brief(json(box, 'explain db.host --all').referrers).sort(), [
    'alias base.yml:5:8 all variants 4',
    'cache.at cache.yml:1:5 all variants 4',
    'copy base.yml:6:7 all variants 4',
    'proxy base.yml:11:40 all variants 4',
    'url base.yml:4:6 env=dev (all regions) 2',
  ]);
  const eager = layered({ 'base.yml': 'x: "a{y}"\ny: 1\n', 'dev.yml': 'y: 2\n' }, { eager: true });
  assert.deepEqual(brief(json(eager, 'explain y --all').referrers), [
    'x base.yml:1:4 all variants 4',
  ]);
});

test('the lines that read it, those that name it first', () => {
  assert.deepEqual(brief(json(box, 'explain db.host --all').reads), [
    'db.host index.html:2',
    'db.host src/pool.ts:4',
    'db src/pool.ts:2',
  ]);
});

test('what is secret in one variant is hidden in all', () => {
  const { stdout } = box.run('explain login --all');
  mentions(stdout, /login = <\*{4}> +base\.yml:9/);
  hides(stdout, 'planted');
});

test('plain explain says when a local layer changes the answer', () => {
  const own = project({
    files: {
      'base.yml': "host: shared\nurl: 'pg://{host}'\nport: 1\nword: !Mask old\n",
      'local.yml': 'host: mine\nport: 1\nword: planted\nextra: 1\n',
    },
    ingredients: ['base.yml', { file: 'local.yml', only: 'local' }],
  });
  mentions(
    own.run('explain host').stdout,
    /^host = "shared"/,
    /local layer.*\n +host = "mine" +local\.yml:1:7/,
  );
  assert.deepEqual(json(own, 'explain url').local, { value: 'pg://mine', place: 'local.yml' });
  assert.equal(json(own, 'explain port').local, undefined);
  hides(own.run('explain word').text, 'planted');
  mentions(own.run('explain extra', 2).stderr, 'only a local layer sets it, at local.yml:4');
  assert.equal(own.write({ 'local.yml': 'host: [' }).run('explain host').stderr, '');
});
