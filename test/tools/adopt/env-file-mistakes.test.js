// What a build says of a set of `.env` files, in a project that `init` has set up.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { init } from './support.js';

const VITE = { dependencies: { vite: '8' } };
const SERVER = { dependencies: { dotenv: '16' } };

test('a file that no build reads is named, and a sample or a backup is not', () => {
  const { box } = init({ 'package.json': SERVER, '.gitignore': '.env.*\n', '.env': 'A=1\n' });
  const others = ['qa', 'prodution', 'production', 'development', 'sample', 'bak', 'qa.local'];
  box.write(Object.fromEntries(others.map((name) => [`.env.${name}`, 'A=planted\n'])));
  box.write({ '.env.docker': '# prebake-ignore: for compose\nA=2\n' });
  const { stderr } = box.run('gen');
  mentions(stderr, 'no environment `qa`', 'did you mean .env.production?');
  mentions(stderr, '.env.production is `only: local`');
  assert.equal(stderr.match(/unused-file\]/g).length, 3);
  assert.doesNotMatch(stderr, /planted/);
});

test("NODE_ENV in a server's .env is named, if it asks for another environment", () => {
  const files = { 'package.json': SERVER, '.env': 'A=1\nNODE_ENV=production\n' };
  const { box, text } = init(files);
  mentions(text, '.env:2', 'chooses nothing');
  // Advice needs no turning down, and the code stays an error for a build that nothing chooses.
  assert.doesNotMatch(box.read('prebake.yaml'), /default-variant/);
  assert.equal(box.write({ '.env': 'NODE_ENV=development\n' }).run('gen').stderr, '');
  mentions(init({ ...files, '.gitignore': '.env\n' }).text, '.env:2 sets NODE_ENV');
});

test('a misspelt name fails the build, unless the adopted files had one', () => {
  const files = { 'package.json': VITE, '.env': 'VITE_API=a\n', '.env.production': 'VITE_API=b\n' };
  const typo = { '.env.production': '\nVITE_APY=b\n' };
  const { stderr } = init(files).box.write(typo).run('gen', 2);
  mentions(stderr, 'misspelt-name', '.env.production:2', 'did you mean `VITE_API`?');
  mentions(init({ ...files, ...typo }).box.run('gen').stderr, 'warning[misspelt-name]');
});

test('names that are a slip apart are reported once, and names that are both meant are not', () => {
  const reported = (base, own, files = {}) => {
    const box = project({
      files: { '.env.dev': `${base}=1\n`, '.env.prod': `${own}=2\n`, ...files },
      ingredients: [{ dotenv: '.env.{env}' }, { dotenv: '.env', optional: true }],
      target: { params: { env: ['dev', 'prod'] } },
    });
    return box.run('gen').stderr.match(/misspelt-name\]/g)?.length ?? 0;
  };
  for (const own of [
    'DATABSE_URL',
    'DATABASE_ULR',
    'DATABASEURL',
    'database_url',
    'DATABASE_URLS',
  ]) {
    assert.equal(reported('DATABASE_URL', own), 1, own);
  }
  const meant = ['DB_HOST DB_PORT', 'URL_1 URL_2', 'URL URL2', 'URL_EN URL_ES', 'API_URL APP_URL'];
  for (const pair of [...meant, 'HTTP_PORT HTTPS_PORT', 'MIN_POOL MAX_POOL', 'FLAG_A FLAG_B']) {
    assert.equal(reported(...pair.split(' ')), 0, pair);
  }
  assert.equal(reported('TOKEN', 'TOKENS', { '.env.prod': 'TOKEN=1\nTOKENS=2\n' }), 0);
  assert.equal(reported('TOKEN', 'TOKENS', { '.env': 'TOKEN=\nTOKENS=\n' }), 0);
});

test('a build names the public variables that the bundler would take from a local file', () => {
  const { box } = init({
    'package.json': VITE,
    '.env': 'HOST=h\nVITE_URL=//$HOST\nVITE_SAME=s\nVITE_SET=\n',
    '.env.production': 'VITE_LIVE=l\n',
  });
  box.write({
    '.env.local':
      'HOST=planted\nVITE_SAME=s\nVITE_LIVE=planted\nVITE_SET=planted\nVITE_OWN=planted\n',
    '.env.production.local': 'VITE_LAST=planted\n',
    '.env.development.local': 'VITE_DEV=planted\n',
  });
  const { stderr } = box.run('gen --build', 0, { env: { VITE_SET: 'given' } });
  mentions(
    stderr,
    '`VITE_URL` and `VITE_OWN` from .env.local',
    '`VITE_LAST` from .env.production.local',
  );
  assert.doesNotMatch(stderr, /planted|HOST|VITE_(SAME|LIVE|SET|DEV)/);
  assert.equal(box.run('gen').stderr, '');
});

test("a build takes a public variable that any environment's file names, and names any other", () => {
  const { box } = init({
    'package.json': VITE,
    '.env.staging': 'VITE_A=planted\nVITE_B=planted\n',
  });
  const env = { VITE_A: 'given', VITE_C: 'planted', VITE_VERCEL_ENV: 'preview' };
  const { stderr } = box.run('gen --build', 0, { env });
  mentions(stderr, '`VITE_C` is set, but no committed');
  assert.doesNotMatch(stderr, /VITE_(A|VERCEL)/);
  mentions(box.read('generated/config/index.js'), 'given');
  assert.doesNotMatch(box.read('generated/config/index.js') + stderr, /planted/);
  assert.deepEqual(box.bake('env=production', { env }), { VITE_A: 'given' });
  box.run('gen', 0, { env });
  assert.doesNotMatch(JSON.stringify(box.snapshot()), /given/);
});
